package dev.stoker.lab.whatif;

/** The least-squares line through a runner's use of something against the requests it holds. */
final class LineFit {
  private double count;
  private double sumX;
  private double sumY;
  private double sumXx;
  private double sumXy;

  void add(int held, long use) {
    count++;
    sumX += held;
    sumY += (double) use;
    sumXx += (double) held * held;
    sumXy += (double) held * (double) use;
  }

  /** Use for each request held; never negative. */
  long slope() {
    double spread = count * sumXx - sumX * sumX;
    if (spread <= 0) {
      // The load never varied, so all the use is put down to it.
      return sumX == 0 ? 0 : Math.max(0, Math.round(sumY / sumX));
    }
    return Math.max(0, Math.round((count * sumXy - sumX * sumY) / spread));
  }

  /** Use with no request; never negative. */
  long base() {
    return count == 0 ? 0 : Math.max(0, Math.round((sumY - (double) slope() * sumX) / count));
  }
}
