using Gluelet.Catalogs;
using Gluelet.Jobs.Definition;
using Gluelet.Sources;
using Gluelet.Sql.Native;
using Gluelet.Sql.Scripts;
using Gluelet.Sql.Spark.Syntax;
using Gluelet.Sql.Spark.Translation;
using Gluelet.Sql.Spark.Values;
using Gluelet.Sql.Tokens;

namespace Gluelet.Sql.Spark;

internal sealed record FileRelation(FileRead Files) : Relation;

internal sealed record SourceRelation(Source Source) : Relation;

/// <summary>A part of a query whose meaning is settled only when the query runs.</summary>
internal sealed record LateRelation(Func<SparkQueries, Relation> Settle) : Relation;

/// <summary>Translates and runs Spark's queries over files and tables, in one session. Every call blocks.</summary>
internal sealed class SparkQueries(SqlSession session, TableViews views)
{
    private readonly Dictionary<object, Scan> _scans = [];

    public SqlSession Session => session;

    public TableViews Tables => views;

    private QueryTranslator Translator => field ??= new(new Emitter(new(session.Database)), Resolve);

    public Query Translate(Relation query) => Translator.Translate(query);

    /// <param name="sql">That of a <see cref="Query"/>, or something around it.</param>
    public QueryRows Run(string sql) => views.Query(SqlToken.Statements(sql)[0]);

    private Relation Resolve(Relation leaf) =>
        leaf switch
        {
            LateRelation late => late.Settle(this),
            FileRelation read => Read(read, () => views.Sources.OfFiles(read.Files)),
            SourceRelation read => Read(read, () => views.Sources.OfSource(read.Source)),
            NamedTable { Parts: [string format, string path] } when IsPath(format, path) => Read(
                (format.ToLowerInvariant(), path),
                () => views.Sources.OfFiles(FileRead.Of(format.ToLowerInvariant(), path))
            ),
            _ => Table(CatalogStatements.NameOf(((NamedTable)leaf).Parts)),
        };

    /// <summary>As in Spark, a table of a database that is named like a format comes first.</summary>
    private bool IsPath(string format, string path) =>
        JobFormat.Names.Contains(format, StringComparer.OrdinalIgnoreCase)
        && (
            path.AsSpan().ContainsAny("/.*")
            || views.Sources.TryFind(CatalogStatements.NameOf([format, path]), views.Catalogs) is null
        );

    /// <summary>Its view is made when the query runs, and shows which partitions are needed.</summary>
    private Scan Table(TableName name) =>
        new($"{SqlText.Name(name.Database)}.{SqlText.Name(name.Table)}", views.Sources.SchemaOf(name, views.Catalogs));

    private Scan Read(object key, Func<string> query)
    {
        if (_scans.TryGetValue(key, out Scan? known))
            return known;
        string view = SqlText.Name($"files {_scans.Count}");
        session.Database.Execute($"CREATE VIEW {view} AS {query()}");
        using QueryRows none = session.Query($"FROM {view} LIMIT 0");
        return _scans[key] = new(view, none.Schema);
    }
}
