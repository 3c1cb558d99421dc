using System.Text;
using System.Text.Json.Nodes;
using Gluelet.Types;

namespace Gluelet.Tests.Simulation;

/// <summary>
/// Reads the Delta log as the store takes it, with none of the product's code, and judges every version.
/// </summary>
internal sealed class DeltaReferee
{
    public const string Log = World.Lake + "_delta_log/";

    private readonly World _world;
    private readonly Dictionary<string, string[]> _live = [];
    private readonly Dictionary<string, string> _schemaOfFile = [];
    private readonly HashSet<string> _appended = [];
    private readonly HashSet<string> _runs = [];
    private string _broken;

    public DeltaReferee(World world) => (_world = world).BeforePut = Watch;

    public long Next { get; private set; }

    public JsonNode Metadata { get; private set; }

    /// <summary>How many runs reached the log in another run's entry.</summary>
    public int Guests { get; private set; }

    public Dictionary<string, int> Commits { get; } = [];

    public string Rows => string.Join(' ', _live.Values.SelectMany(rows => rows).Order(StringComparer.Ordinal));

    public StructType Schema => SchemaText.Parse((string)Metadata["schemaString"]);

    public void Expect(bool holds, string otherwise) => _broken ??= holds ? null : otherwise;

    public void ExpectAppended(string[] rows) =>
        Expect(rows.All(_appended.Contains), $"{rows[0]} was acknowledged but is not in the log");

    public void ExpectFiles(bool andNoOthers)
    {
        string[] stored = [.. _world.DataFiles().Where(path => !path.StartsWith(Log, StringComparison.Ordinal))];
        Expect(!_live.Keys.Except(stored).Any(), "a live file was deleted");
        Expect(!andNoOthers || stored.Length == _live.Count, "left over: a replaced file");
        foreach (
            string run in _world.StateIn("runs/").Where(path => JsonNode.Parse(_world.Text(path))["delta"] is not null)
        )
            Expect(_runs.Contains(Path.GetFileName(run)), "a commit never reached the log");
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

    private static string PathOf(JsonNode action) => World.Lake + Uri.UnescapeDataString((string)action["path"]);

    private string JobOf(string run) =>
        (string)JsonNode.Parse(_world.Text(_world.StateIn($"runs/{run}").Single()))["job"] ?? "aborted";

    private void Watch(string path, byte[] content)
    {
        if (!path.StartsWith(Log, StringComparison.Ordinal))
            return;
        Expect(path == $"{Log}{Next++:D20}.json", $"{path} was written out of turn");
        JsonNode[] actions =
        [
            .. Encoding
                .UTF8.GetString(content)
                .Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Select(line => JsonNode.Parse(line)),
        ];
        JsonNode[] All(string kind) => [.. actions.Select(action => action[kind]).Where(action => action is not null)];

        Expect(
            Next > 1 || (All("protocol").Length, All("metaData").Length) == (1, 1),
            "the first version does not define the table"
        );
        Expect(
            Metadata is null || All("metaData").All(next => (string)next["id"] == (string)Metadata["id"]),
            "the table changed its id"
        );
        Metadata = All("metaData").SingleOrDefault() ?? Metadata;
        string run = (string)All("commitInfo").SingleOrDefault()?["glueletRun"];
        Expect(run is null || _runs.Add(run), "a run is in the log twice");
        string job = run is null ? "foreign" : JobOf(run);
        foreach (
            string guest in All("commitInfo").SingleOrDefault()?["glueletGuests"]?.AsArray().GetValues<string>() ?? []
        )
        {
            Expect(_runs.Add(guest), "a guest is in the log twice");
            Expect(job == Referee.Appender && JobOf(guest) == job, "a guest or its host is no committed append");
            Guests++;
        }
        Commits[job] = Commits.GetValueOrDefault(job) + 1;

        string before = Rows;
        foreach (var remove in All("remove"))
            Expect(_live.Remove(PathOf(remove)), "a file was removed that is not live");
        string[] kept = [.. _live.Values.SelectMany(rows => rows)];
        List<string> added = [];
        foreach (var add in All("add"))
        {
            string file = PathOf(add);
            Expect(_world.Stat(file)?.Size == (long)add["size"], "a version names a file that is not there");
            string[] rows = _world.Stat(file) is null ? [] : [.. _world.RowsOf(file)];
            Expect(
                _live.TryAdd(file, rows) && rows.All(row => row.Split(',')[1] == (string)add["partitionValues"]["day"]),
                "a file is added twice, or to another partition"
            );
            _schemaOfFile[file] = rows.Length == 0 ? "id bigint" : _world.Text(file).Split('\n')[0];
            added.AddRange(rows);
        }

        bool movesRows = job == "gluelet/compact";
        Expect(
            All("add").Concat(All("remove")).All(action => (bool)action["dataChange"] != movesRows),
            "dataChange is wrong"
        );
        Expect(
            _live.Keys.All(file => Holds(Schema, SchemaText.Parse(_schemaOfFile[file]))),
            $"a live file does not fit the schema of {path}"
        );
        Expect(
            job switch
            {
                Referee.Appender or "foreign" => All("remove").Length == 0 && added.All(_appended.Add),
                Referee.Static => kept.Length == 0,
                Referee.Dynamic => kept.Order()
                    .SequenceEqual(
                        before
                            .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                            .Where(old => added.All(row => row.Split(',')[1] != old.Split(',')[1]))
                            .Order()
                    ),
                Referee.Creator => Next == 1,
                _ => movesRows && Rows == before,
            },
            $"{job} turned [{before}] into [{Rows}]"
        );
    }
}
