namespace Gluelet;

/// <summary>The object being read is at fault. Whoever knows which object that is adds its name.</summary>
internal class BadDataException(string message, Exception? cause = null) : GlueletException(message, cause);

/// <summary>
/// The object cannot be read for now, as when it is archived or access is denied. It stops only itself. Unlike one
/// whose content is bad, it is tried again by every run, and is never ignored.
/// </summary>
internal sealed class UnavailableException(string message, Exception cause) : BadDataException(message, cause);
