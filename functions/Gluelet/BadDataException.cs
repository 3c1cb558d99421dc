namespace Gluelet;

/// <summary>The object being read is at fault. Whoever knows which object that is adds its name.</summary>
internal sealed class BadDataException(string message, Exception? cause = null) : GlueletException(message, cause);
