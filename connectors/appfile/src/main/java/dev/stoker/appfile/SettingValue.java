package dev.stoker.appfile;

/**
 * One scaling setting of an app, for showing and editing.
 *
 * @param name its Stoker name, under which {@link Settings#change} reads the value back
 * @param field its field in {@code Scaling}
 * @param allowed completes the sentence "it must be ..."
 * @param isDefault whether the value is the profile's default
 * @param effective false if another setting makes the engine disregard it
 */
public record SettingValue(
    String name,
    String field,
    String value,
    String help,
    String allowed,
    boolean isDefault,
    boolean effective) {}
