using Gluelet.Columns;
using Gluelet.Databases.Access;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Formats.Typed;
using Gluelet.Sources;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Databases.Reading;

/// <summary>A table or a query in a database.</summary>
internal sealed class DatabaseSource(AccessOptions access, SourceOptions options) : ISource, ISourceFormat
{
    private Database? _database;

    public SourceOptions Options => options;

    public string Label => $"{access.Label}/{options.Table?.ToString() ?? "query"}";

    public ISourceFormat Format => this;

    public bool IsTable => true;

    public bool UsesModifiedTime => false;

    public bool FitsTable => false;

    private Database Database => _database ?? throw new InvalidOperationException("A source must be prepared first.");

    public async Task PrepareAsync(JobEnvironment environment, CancellationToken cancel) =>
        _database = await access.ResolveAsync(environment.Secrets, mayCreate: false, cancel);

    /// <summary>
    /// All its rows. Their version is the last one's keys, by which a watcher sees that there are more.
    /// </summary>
    public async Task<IReadOnlyList<Split>> ListAsync(IObjectStore store, CancellationToken cancel)
    {
        string[]? last = await AskAsync(session => KeyOrder.Find(session, options)?.Last(session, after: null), cancel);
        return [new RowRange(Label, string.Join('\n', last ?? []))];
    }

    public Task<SourcePlan> PlanAsync(PlanContext run) => KeyPlan.CreateAsync(this, run);

    public Task<T> AskAsync<T>(Func<Session, T> ask, CancellationToken cancel) =>
        Concurrently.OnOwnThreadAsync(
            () =>
            {
                using Session session = Database.Open(cancel);
                return ask(session);
            },
            cancel
        );

    public ReadResult Read(ReadRequest request, IRowSink sink) =>
        new TypedRead(
            "rows",
            index => new RangeReader(Database, options, (RowRange)request.Sources[index], request.Cancel),
            new(),
            request,
            sink
        ).Run();
}
