using Gluelet.Columns;
using Gluelet.Types;

namespace Gluelet.Tables.Maintenance;

/// <summary>Turns data files into staged files with the same rows. It is all that upkeep knows of formats.</summary>
internal interface IFileMerger
{
    /// <param name="files">Of one folder and one bucket.</param>
    /// <param name="tableSchema">Gives the types of small integers that another engine stored wider.</param>
    /// <param name="stagingPrefix">
    /// The start of the staged files' paths. After a failure the caller clears them.
    /// </param>
    /// <param name="edit">Stands between the reader and the writer.</param>
    /// <returns>No files, if any failed.</returns>
    Task<Conversion> MergeAsync(
        IReadOnlyList<LiveFile> files,
        StructType? tableSchema,
        string stagingPrefix,
        Func<IRowSink, IRowSink>? edit,
        CancellationToken cancel
    );
}
