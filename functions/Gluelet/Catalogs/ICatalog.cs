using System.Text.Json.Nodes;

namespace Gluelet.Catalogs;

/// <summary>
/// The Glue Data Catalog, or a stand-in. Tables and partitions keep Glue's own JSON shapes, so that what other people
/// set survives. A catalog handles batch limits, paging and passing faults itself, so after an exception a change may
/// or may not have happened.
/// </summary>
internal interface ICatalog
{
    /// <summary>Glue's <c>Table</c>, with its <c>VersionId</c>. Null if it or its database is missing.</summary>
    Task<JsonObject?> GetTableAsync(TableName name, CancellationToken cancel);

    /// <summary>
    /// Creates a table from a <c>TableInput</c>, and its database if need be. False if the table exists.
    /// </summary>
    Task<bool> TryCreateTableAsync(TableName name, JsonObject input, CancellationToken cancel);

    /// <summary>
    /// Replaces the table's definition with a <c>TableInput</c>. False if it no longer has this version, or is gone.
    /// </summary>
    Task<bool> TryUpdateTableAsync(TableName name, JsonObject input, string versionId, CancellationToken cancel);

    /// <summary>
    /// Removes a table and its partitions, and none of its files. One that is missing counts as deleted.
    /// </summary>
    Task DeleteTableAsync(TableName name, CancellationToken cancel);

    /// <summary>
    /// Every <c>Table</c> of a database, or given null of all, with its <c>DatabaseName</c>. A missing database has
    /// none.
    /// </summary>
    IAsyncEnumerable<JsonObject> ListTablesAsync(string? database, CancellationToken cancel);

    /// <summary>Where a database keeps its managed tables. Null if it has no such place.</summary>
    Task<string?> GetDatabaseLocationAsync(string database, CancellationToken cancel);

    /// <summary>Every <c>Partition</c> of the table.</summary>
    IAsyncEnumerable<JsonObject> ListPartitionsAsync(TableName name, CancellationToken cancel);

    /// <summary>
    /// Creates each <c>PartitionInput</c> that is missing, leaves the others as they are, and returns the number
    /// created.
    /// </summary>
    Task<int> CreatePartitionsAsync(TableName name, IReadOnlyList<JsonObject> inputs, CancellationToken cancel);

    /// <summary>Replaces partitions, each found by its <c>Values</c>. One that is missing is passed over.</summary>
    Task UpdatePartitionsAsync(TableName name, IReadOnlyList<JsonObject> inputs, CancellationToken cancel);

    /// <summary>One that is missing counts as deleted.</summary>
    Task DeletePartitionsAsync(TableName name, IReadOnlyList<IReadOnlyList<string>> values, CancellationToken cancel);
}

/// <summary>Both parts are lower case, as Glue stores them.</summary>
internal sealed record TableName(string Database, string Table)
{
    public override string ToString() => $"{Database}.{Table}";
}
