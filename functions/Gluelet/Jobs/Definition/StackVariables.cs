namespace Gluelet.Jobs.Definition;

/// <summary>The variables that template.yaml sets for job files.</summary>
internal static class StackVariables
{
    public const string RawBucket = "RAW_BUCKET";
    public const string LakeBucket = "LAKE_BUCKET";
    public const string Database = "GLUE_DATABASE";
    public const string StreamArn = "STREAM_ARN";

    /// <summary>A job is checked before its stack exists, so the names that the stack will give are made up.</summary>
    public static Func<string, string?> WithStandIns(Func<string, string?> variables) =>
        name => variables(name) is { Length: > 0 } value ? value : StandInFor(name) ?? variables(name);

    private static string? StandInFor(string name) =>
        name switch
        {
            RawBucket => RawBucket,
            LakeBucket => LakeBucket,
            Database => "glue_database",
            StreamArn => $"arn:aws:kinesis:us-east-1:123456789012:stream/{StreamArn}",
            _ => null,
        };
}
