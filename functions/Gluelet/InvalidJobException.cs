namespace Gluelet;

/// <summary>The job file, an option or a call is wrong: running it again cannot help.</summary>
public sealed class InvalidJobException : GlueletException
{
    internal InvalidJobException(string message, Exception? cause = null)
        : base(message, cause) { }

    /// <summary>The source is a table that another job may yet create.</summary>
    internal bool IsAbsentSource { get; init; }
}
