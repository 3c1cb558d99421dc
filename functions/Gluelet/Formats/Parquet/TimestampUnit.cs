namespace Gluelet.Formats.Parquet;

/// <summary>What a written <c>timestamp</c> counts. As in Spark, a <c>timestamp_ntz</c> keeps microseconds.</summary>
internal enum TimestampUnit
{
    Microseconds,
    Milliseconds,
}
