namespace Gluelet;

/// <summary>The handlers of the stack's functions.</summary>
public enum HandlerKind
{
    /// <summary>Converts the objects of an S3 notification: direct, or through SQS, SNS or EventBridge.</summary>
    Ingest,

    /// <summary>Runs the jobs over whatever their bookmarks lack.</summary>
    Schedule,

    /// <summary>Converts a batch of Kinesis records.</summary>
    Stream,

    /// <summary>Converts a batch of an S3 listing, from Step Functions.</summary>
    Backfill,

    /// <summary>Merges the small files of the jobs' tables.</summary>
    Compact,
}
