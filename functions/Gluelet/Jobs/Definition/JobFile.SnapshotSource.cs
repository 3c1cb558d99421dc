using Gluelet.Options;
using Gluelet.Sources;
using Gluelet.Sources.Table;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Jobs.Definition;

internal static partial class JobFile
{
    private static Source ParseSnapshotSource(
        ILoggedTableFormat format,
        OptionSet connection,
        OptionSet formatOptions,
        string baseFolder,
        Target? target
    )
    {
        string[] paths = [.. connection.Texts("paths"), .. connection.Texts("path")];
        if (paths.Length != 1)
            throw paths.Length == 0
                ? connection.Missing("paths")
                : connection.Wrong("paths", $"a {format.Title} source is one table's folder");
        string folder = ParseEach(connection, "paths", paths, path => StorePath.ResolveFolder(path, baseFolder))[0];
        Source source = SnapshotSourceOf(format, folder, name => Giving(name, [connection, formatOptions]), target);
        connection.RejectUnknown();
        formatOptions.RejectUnknown();
        return source;
    }

    private static Source SnapshotSourceOf(
        ILoggedTableFormat format,
        string folder,
        Func<string, OptionSet> sectionFor,
        Target? target
    )
    {
        if (target is not null && RealFolders.Overlap(folder, target.Folder))
            throw new InvalidJobException(ReadsOwnTarget(folder, target.Folder));

        // The log names the files, however deep they lie.
        ParseRecurse(sectionFor);
        SnapshotSource table = new(format, folder)
        {
            Version = sectionFor("versionAsOf").Number("versionAsOf", min: 0),
            SkipsChanges = sectionFor("skipChangeCommits").Flag("skipChangeCommits") ?? false,
            Predicates =
            [
                .. s_predicates
                    .Select(key => sectionFor(key).Text(key))
                    .OfType<string>()
                    .Where(text => !string.IsNullOrWhiteSpace(text)),
            ],
        };
        return WithGrouping(new(table), sectionFor);
    }
}
