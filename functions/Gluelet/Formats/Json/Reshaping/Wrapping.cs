namespace Gluelet.Formats.Json.Reshaping;

/// <summary>What the option <c>unwrap</c> takes off.</summary>
internal enum Wrapping
{
    None,
    DynamoDb,

    /// <summary>Also the <c>Item</c> around each record of an export.</summary>
    DynamoDbExport,
    MongoDb,

    /// <summary>Each record is JSON inside a JSON string.</summary>
    Text,
}
