using Gluelet.Formats;
using Gluelet.Formats.Folders;
using Gluelet.Options;
using Gluelet.Sources;
using Gluelet.Sources.Files;
using Gluelet.Storage;

namespace Gluelet.Jobs.Definition;

/// <summary>Reads a source of files: Glue's <c>from_options</c>.</summary>
internal static class FileSourceSection
{
    /// <summary>Glue puts these beside the paths, and Spark among the format's options.</summary>
    private static readonly OptionGroup s_inEither = new(SelectionOptions.OfFilters, GroupingOptions.Declared);
    private static readonly Option<string?> s_basePath = s_inEither.Text("basePath");
    private static readonly Option<bool> s_discoversPartitions = s_inEither.Flag("partitionDiscovery", true);

    public static OptionGroup InConnection { get; } =
        new(SelectionOptions.OfPaths, s_inEither, SelectionOptions.OfGlueListing);

    public static OptionGroup InFormatOptions(IFileFormat format) =>
        new OptionGroup(format.SourceOptions, s_inEither).With(
            RecordOptions.HintsOption,
            RecordOptions.BadRecordsOption
        );

    public static Source Parse(IFileFormat format, OptionSet connection, OptionSet formatOptions, SourceContext context)
    {
        OptionSet options = connection.Accept(InConnection).And(formatOptions.Accept(InFormatOptions(format)));
        SourceSelection selection = SelectionOptions.Filter(PathsOf(connection, options, context), options);
        context.RefuseMisplacedBadRecords(formatOptions, selection);

        ISourceFormat reader = format.CreateSource(formatOptions, context.BaseFolder);
        reader = context.Simplification?.Instruct(reader) ?? reader;
        string? basePath = options.Get(s_basePath, path => ResolveBasePath(path, selection, context));
        if (options.Get(s_discoversPartitions))
        {
            DiscoveredFolders folders = new(selection, basePath, options.Get(RecordOptions.HintsOption));
            reader = new FolderColumnsFormat(reader, folders);
        }

        return GroupingOptions.Around(new FileSource(selection, reader), options);
    }

    private static SourceSelectionPath[] PathsOf(OptionSet connection, OptionSet options, SourceContext context)
    {
        bool? recurses = SelectionOptions.Recurses(options);
        SourceSelectionPath[] paths = SelectionOptions.PathsOf(connection, path => new SourceSelectionPath(
            path,
            context.BaseFolder,
            recurses
        ));
        foreach (SourceSelectionPath path in paths)
        {
            if (context.TargetFolder is string target && path.Overlaps(target))
                throw connection.Wrong(SelectionOptions.PathsOption, context.ReadsOwnTarget(path.ToString()));
        }

        return paths.Length > 0 ? paths : throw connection.Missing(SelectionOptions.PathsOption);
    }

    private static string? ResolveBasePath(string? given, SourceSelection selection, SourceContext context)
    {
        if (given is null)
            return null;
        string folder = StorePath.ResolveFolder(given, context.BaseFolder);
        foreach (SourceSelectionPath path in selection.Paths)
        {
            if (!path.Root.StartsWith(folder, StringComparison.Ordinal))
                throw new FormatException(
                    $"every path must lie in it, and {Printable.Escape(path.ToString())} does not"
                );
        }

        return folder;
    }
}
