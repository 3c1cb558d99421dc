using System.Text.Json.Nodes;
using Gluelet.Types;

namespace Gluelet.Tests.Simulation;

internal sealed class BrokenPromise(string message) : Exception(message);

/// <summary>
/// Watches the commits in the order in which the store takes them, and works out what the table must hold.
/// </summary>
internal sealed class Referee
{
    public const string Appender = "orders",
        Static = "static",
        Dynamic = "dynamic",
        Creator = "creator";

    private readonly World _world;
    private readonly bool _hasCatalog;
    private readonly List<string> _expected = [];
    private readonly HashSet<string> _appended = [];
    private readonly HashSet<string> _committedRuns = [];
    private string _broken;

    public Referee(World world, bool hasCatalog)
    {
        (_world, _hasCatalog) = (world, hasCatalog);
        world.BeforePut = Watch;
    }

    public int Rewrites { get; private set; }

    public Dictionary<string, int> Upkeep { get; } = [];

    /// <summary>Noted rather than thrown, because the code under test could catch it.</summary>
    public void Expect(bool holds, string otherwise) => _broken ??= holds ? null : otherwise;

    public void ExpectAcknowledged(string[] rows)
    {
        Expect(rows.All(_appended.Contains), $"{rows[0]} was acknowledged but not committed");
        if (Rewrites == 0)
            Expect(!rows.Except(_world.Rows(_hasCatalog)).Any(), $"{rows[0]} was acknowledged but cannot be queried");
    }

    public void ExpectAllOrNone(string[] rows) =>
        Expect(
            rows.Select(_appended.Contains).Distinct().Count() == 1,
            $"a part of the object with {rows[0]} was committed"
        );

    /// <summary>Glue cannot refuse a late write of a partition, so after faults it takes a scheduled run.</summary>
    public void ExpectFreshPartitions() =>
        Expect(!_world.Partitions.Values.Any(_world.IsStale), "a partition has stale columns");

    public void ExpectWholeTable()
    {
        string expected = string.Join(' ', _expected.Order(StringComparer.Ordinal));
        Expect(
            _world.Shown(_hasCatalog) == expected && _world.Shown(throughCatalog: false) == expected,
            $"the table shows [{_world.Shown(_hasCatalog)}], not [{expected}]"
        );
        foreach (string file in _world.DataFiles())
        {
            var schema = SchemaText.Parse(
                _hasCatalog
                    ? string.Join(',', World.ColumnsOf(_world.Table)) + ", day string"
                    : JsonNode.Parse(_world.Text(World.State + "schema.json"))["schema"].ToJsonString()
            );
            string written = _world.Text(file).Split('\n')[0];
            Expect(Holds(schema, SchemaText.Parse(written)), $"a file has {written}, and the table {schema}");
        }
    }

    public void ThrowIfBroken()
    {
        if (_broken is not null)
            throw new BrokenPromise(_broken);
    }

    private static bool Holds(DataType table, DataType file) =>
        (table, file) is (StructType whole, StructType part)
            ? part.Fields.All(field => whole.Find(field.Name) is { } column && Holds(column.Type, field.Type))
            : table == file;

    /// <summary>Upkeep swaps files that are there for others with the same rows.</summary>
    private void WatchUpkeep(JsonNode record, string run)
    {
        Upkeep[(string)record["job"]] = Upkeep.GetValueOrDefault((string)record["job"]) + 1;
        string added = RowsIn(
            record
                .ItemsAt("added")
                .Select(file => file.TextAt("staged"))
                .Select(name => name[0] == '_' ? name : $"_gluelet/staging/{run}/{name}")
        );
        string removed = RowsIn(record.TextsAt("rewrite", "removed").Where(name => name[0] != '_'));
        Expect(added == removed && !added.Contains("missing"), $"upkeep swapped [{removed}] for [{added}]");

        string RowsIn(IEnumerable<string> names) =>
            string.Join(
                ' ',
                names
                    .SelectMany(name =>
                        _world.Get(World.Lake + name) is null ? ["missing"] : _world.RowsOf(World.Lake + name)
                    )
                    .Order(StringComparer.Ordinal)
            );
    }

    private void Watch(string path, byte[] content)
    {
        if (path.EndsWith(".parquet", StringComparison.Ordinal))
            Expect(_committedRuns.Any(path.Contains), "a file appeared before its commit");
        if (!path.StartsWith(World.State + "runs/", StringComparison.Ordinal))
            return;
        var record = JsonNode.Parse(content);
        string run = path[(path.LastIndexOf('/') + 1)..];
        if ((string)record["outcome"] != "committed" || !_committedRuns.Add(run))
            return;

        if (((string)record["job"]).StartsWith("gluelet/", StringComparison.Ordinal))
        {
            WatchUpkeep(record, run);
            return;
        }

        string[] rows = [.. _world.Under($"{World.State}staging/{run}/").SelectMany(_world.RowsOf)];
        string job = (string)record["job"];
        if (job == Appender)
            Expect(rows.All(_appended.Add), $"some of [{string.Join(' ', rows)}] were committed twice");
        else
            Rewrites++;
        if (job == Creator)
            Expect(_expected.Count == 0, "errorifexists wrote to a table with rows");
        _expected.RemoveAll(old =>
            job == Static || (job == Dynamic && rows.Any(row => row.Split(',')[1] == old.Split(',')[1]))
        );
        _expected.AddRange(rows);
    }
}
