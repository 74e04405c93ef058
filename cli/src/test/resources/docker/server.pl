# An HTTP server on Perl's built-ins alone. It answers with what it was given.
$| = 1;
print "starting with $ENV{TOKEN}\n";
socket(LISTENER, 2, 1, 0) or die "socket: $!";
bind(LISTENER, pack('S n C4 x8', 2, $ENV{PORT}, 127, 0, 0, 1)) or die "bind: $!";
listen(LISTENER, 16);
open(WEIGHTS, "$ENV{STOKER_VOLUME_MODELS}/weights");
$weights = <WEIGHTS>;
$access = open(WRITE, ">$ENV{STOKER_VOLUME_MODELS}/written") ? 'writable' : 'read-only';
while (accept(CALLER, LISTENER)) {
  $request = <CALLER>;
  while (<CALLER>) { last if /^\r?$/ }
  select(undef, undef, undef, 0.1) until $request !~ /gate/ or -e "$ENV{STOKER_VOLUME_MODELS}/gate";
  $body = "$ENV{STOKER_RUNNER} $ENV{GREETING} @ARGV user=$< $weights $access token=$ENV{TOKEN}";
  syswrite(CALLER, "HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: " . length($body) . "\r\n\r\n$body");
  close(CALLER);
}
