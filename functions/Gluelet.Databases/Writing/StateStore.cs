using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using System.Text;
using Gluelet.Commits;
using Gluelet.Databases.Access;
using Gluelet.Storage;

namespace Gluelet.Databases.Writing;

/// <summary>
/// Keeps a target's state in a table beside it, with a row for each document that a folder would have a file for. So
/// bookmarks, cursors and summaries work as they do for any table. Other paths go to the store that it wraps.
/// </summary>
/// <param name="folder">The target's, which is only a name.</param>
internal sealed class StateStore(IObjectStore others, Database database, SqlTable target, string folder)
    : StoreDecorator(others)
{
    private const string Name = "_gluelet_state";
    private const int PageRows = 500;

    /// <summary>Callers ask many things at once, and one connection is enough.</summary>
    private readonly Lock _asking = new();
    private readonly SqlTable _table = target with { Name = Name };
    private readonly string _owner = StateFile.EscapeName(target.Name);

    public Database Database => database;

    public SqlTable Target => target;

    /// <summary>False for a run that may write nothing, where there is no state that counts.</summary>
    public bool IsRead { get; set; } = true;

    /// <summary>Null to use a connection of its own for each call.</summary>
    private Session? Shared { get; init; }

    /// <summary>The same state, as a session's transaction sees and changes it.</summary>
    public StateStore In(Session session) => new(this, database, target, folder) { Shared = session, IsRead = IsRead };

    public bool Exists(Session session) => session.Dialect.Exists(session, _table);

    public void Create(Session session)
    {
        Dialect dialect = session.Dialect;
        string columns =
            $"target {dialect.KeyType} NOT NULL, path {dialect.KeyType} NOT NULL, version {dialect.KeyType} NOT NULL, "
            + $"modified {dialect.KeyType} NOT NULL, content {dialect.TypeFor(Types.DataType.String)} NOT NULL, "
            + "PRIMARY KEY (target, path)";
        try
        {
            dialect.Create(session, _table, columns, options: "", "The bookmarks of Gluelet");
        }
        catch (GlueletException) when (Exists(session))
        {
            // Another run came first.
        }
    }

    public void Clear(Session session) =>
        session.Execute(bind => $"DELETE FROM {_table} WHERE target = {bind(_owner)}");

    public override IAsyncEnumerable<StoredObject> ListAsync(
        string folder,
        bool recurse,
        string? after,
        CancellationToken cancel
    ) => IsOwn(folder) ? ListOwnAsync(folder, recurse, after, cancel) : base.ListAsync(folder, recurse, after, cancel);

    public override Task<StoredObject?> StatAsync(string path, CancellationToken cancel) =>
        IsOwn(path)
            ? Task.FromResult(Find("path, version, modified", path, cancel) is string?[] row ? ObjectOf(row) : null)
            : base.StatAsync(path, cancel);

    public override Task<Document?> ReadAsync(string path, CancellationToken cancel) =>
        IsOwn(path)
            ? Task.FromResult<Document?>(
                Find("content, version", path, cancel) is [string content, string version]
                    ? new(Encoding.UTF8.GetBytes(content), version)
                    : null
            )
            : base.ReadAsync(path, cancel);

    public override Task<string?> TryWriteAsync(
        string path,
        byte[] content,
        string? expectedVersion,
        CancellationToken cancel
    )
    {
        if (!IsOwn(path))
            return base.TryWriteAsync(path, content, expectedVersion, cancel);
        string version = NewVersion();
        Statement write = expectedVersion is null
            ? bind => database.Dialect.IfAbsent(InsertOf([new(path, content)], version, bind))
            : bind =>
                $"UPDATE {_table} SET version = {bind(version)}, modified = {bind(Now())}, "
                + $"content = {bind(Encoding.UTF8.GetString(content))} "
                + $"WHERE {Is(path, bind)} AND version = {bind(expectedVersion)}";
        return Task.FromResult(Ask(session => session.Execute(write), cancel) == 1 ? version : null);
    }

    /// <summary>A commit calls it under the table's lock. Without that, a race would fail on the primary key.</summary>
    public override Task<bool[]> TryCreateAllAsync(IReadOnlyList<NewDocument> documents, CancellationToken cancel)
    {
        if (documents is [] || !IsOwn(documents[0].Path))
            return base.TryCreateAllAsync(documents, cancel);
        HashSet<string> taken = Existing(documents.Select(document => document.Path), cancel);
        foreach (NewDocument[] page in documents.Where(document => !taken.Contains(document.Path)).Chunk(PageRows))
            Ask(session => session.Execute(bind => InsertOf(page, NewVersion(), bind)), cancel);
        return Task.FromResult<bool[]>([.. documents.Select(document => !taken.Contains(document.Path))]);
    }

    public override Task DeleteIfUnchangedAsync(string path, string version, CancellationToken cancel) =>
        IsOwn(path)
            ? Task.FromResult(
                Ask(
                    session =>
                        session.Execute(bind =>
                            $"DELETE FROM {_table} WHERE {Is(path, bind)} AND version = {bind(version)}"
                        ),
                    cancel
                )
            )
            : base.DeleteIfUnchangedAsync(path, version, cancel);

    public override Task DeleteAsync(IReadOnlyList<string> paths, CancellationToken cancel)
    {
        foreach (string[] page in paths.Where(IsOwn).Chunk(PageRows))
            Ask(session => session.Execute(bind => $"DELETE FROM {_table} WHERE {IsAmong(page, bind)}"), cancel);
        return base.DeleteAsync([.. paths.Where(path => !IsOwn(path))], cancel);
    }

    /// <summary>Those of the paths that have a document.</summary>
    public HashSet<string> Existing(IEnumerable<string> paths, CancellationToken cancel) =>
        [
            .. paths
                .Chunk(PageRows)
                .SelectMany(page => Query(bind => $"SELECT path FROM {_table} WHERE {IsAmong(page, bind)}", cancel))
                .Select(row => folder + row[0]),
        ];

    private static string NewVersion() => RandomNumberGenerator.GetHexString(16, lowercase: true);

    private static string Now() => StoredTime.Write(DateTimeOffset.UtcNow);

    private bool IsOwn(string path) => path.StartsWith(folder, StringComparison.Ordinal);

    private string KeyOf(string path) => path[folder.Length..];

    private string Is(string path, Func<object?, string> bind) =>
        $"target = {bind(_owner)} AND path = {bind(KeyOf(path))}";

    private string IsAmong(string[] paths, Func<object?, string> bind) =>
        $"target = {bind(_owner)} AND path IN ({string.Join(", ", paths.Select(path => bind(KeyOf(path))))})";

    private string InsertOf(NewDocument[] documents, string version, Func<object?, string> bind)
    {
        IEnumerable<string> rows = documents.Select(document =>
            $"({bind(_owner)}, {bind(KeyOf(document.Path))}, {bind(version)}, {bind(Now())}, "
            + $"{bind(Encoding.UTF8.GetString(document.Content))})"
        );
        return $"INSERT INTO {_table} (target, path, version, modified, content) VALUES {string.Join(", ", rows)}";
    }

    private StoredObject ObjectOf(string?[] row) =>
        new(folder + row[0], row[1]!, Size: 1, DateTimeOffset.Parse(row[2]!));

    private string?[]? Find(string columns, string path, CancellationToken cancel) =>
        Query(bind => $"SELECT {columns} FROM {_table} WHERE {Is(path, bind)}", cancel).FirstOrDefault();

    private async IAsyncEnumerable<StoredObject> ListOwnAsync(
        string within,
        bool recurse,
        string? after,
        [EnumeratorCancellation] CancellationToken cancel
    )
    {
        // Every key is ASCII, so none reaches this character.
        const char Beyond = '\x7F';
        string last = string.Concat(KeyOf(after ?? within).Select(c => c < Beyond ? c : Beyond));
        List<string?[]> page;
        do
        {
            page = await Task.Run(
                () =>
                    Query(
                        bind =>
                            $"SELECT path, version, modified FROM {_table} WHERE target = {bind(_owner)} "
                            + $"AND path > {bind(last)} AND path < {bind(KeyOf(within) + Beyond)} ORDER BY path "
                            + $"LIMIT {PageRows}",
                        cancel
                    ),
                cancel
            );
            foreach (
                StoredObject found in page.Select(ObjectOf)
                    .Where(found => recurse || !found.Path.AsSpan(within.Length).Contains('/'))
            )
                yield return found;
            last = page.LastOrDefault()?[0] ?? last;
        } while (page.Count == PageRows);
    }

    private List<string?[]> Query(Statement query, CancellationToken cancel) =>
        IsRead ? Ask(session => session.Query(query), cancel) : [];

    private T Ask<T>(Func<Session, T> ask, CancellationToken cancel)
    {
        lock (_asking)
        {
            using Session? own = Shared is null ? database.Open(cancel) : null;
            return ask(own ?? Shared!);
        }
    }
}
