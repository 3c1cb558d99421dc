using Gluelet.Options;
using Gluelet.Sources;
using Gluelet.Sources.Table;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Jobs.Definition;

/// <summary>Reads a source that is a table with a log.</summary>
internal static class SnapshotSourceSection
{
    // Depth is accepted and not needed: the log names the files, however deep they lie.
    public static OptionGroup Declared { get; } =
        new(GroupingOptions.Declared, SelectionOptions.OfDepth, PredicateOptions.Declared);

    private static readonly Option<long?> s_version = Declared.Number("versionAsOf", min: 0);
    private static readonly Option<bool> s_skipsChanges = Declared.Flag("skipChangeCommits", false);

    public static Source Parse(
        ILoggedTableFormat format,
        OptionSet connection,
        OptionSet formatOptions,
        SourceContext context
    )
    {
        if (context.Simplification is not null)
            throw context.Simplification.Misplaced;
        OptionSet options = connection.Accept(SelectionOptions.OfPaths, Declared).And(formatOptions.Accept(Declared));
        string folder = SelectionOptions.PathsOf(connection, path =>
            StorePath.ResolveFolder(path, context.BaseFolder)
        ) switch
        {
            [] => throw connection.Missing(SelectionOptions.PathsOption),
            [string only] => only,
            _ => throw connection.Wrong(SelectionOptions.PathsOption, $"a {format.Title} source is one table's folder"),
        };
        return GroupingOptions.Around(Open(format, folder, options, context), options);
    }

    public static SnapshotSource Open(
        ILoggedTableFormat format,
        string folder,
        OptionSet options,
        SourceContext context
    )
    {
        if (context.OverlapsTarget(folder))
            throw new InvalidJobException(context.ReadsOwnTarget(folder));
        return new(format, folder)
        {
            Version = options.Get(s_version),
            SkipsChanges = options.Get(s_skipsChanges),
            Predicates = PredicateOptions.TextsOf(options),
        };
    }
}
