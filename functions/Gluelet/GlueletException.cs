namespace Gluelet;

/// <summary>A job failed for a reason that its message explains to the user in full.</summary>
public class GlueletException : Exception
{
    internal GlueletException(string message, Exception? cause = null)
        : base(message, cause) { }
}
