namespace Gluelet.Formats.Json.Reshaping;

/// <summary>What the option <c>unwrap</c> takes off.</summary>
internal enum Wrapping
{
    None,
    DynamoDb,
    MongoDb,

    /// <summary>Each record is JSON inside a JSON string.</summary>
    Text,
}
