namespace Gluelet.Cli;

internal static class ExitCode
{
    public const int Success = 0;
    public const int Failed = 1;

    /// <summary>The call or the job file is wrong, so running it again cannot help.</summary>
    public const int WrongCall = 2;
}
