using System.Text;
using Gluelet.Columns;
using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Formats.Folders;
using Gluelet.Tables.Delta.Log;
using Gluelet.Types;

namespace Gluelet.Tables.Delta;

/// <summary>Finds the files that an overwrite removes.</summary>
internal static class DeltaOverwrite
{
    /// <param name="added">The files whose partitions are replaced, or null to replace all.</param>
    public static async Task<string[]> ListRemovedAsync(
        TableState state,
        DeltaHead head,
        IReadOnlyList<StagedFile>? added
    )
    {
        RequireAllowed(state, head);
        List<DeltaFile> live = await DeltaReplay.LiveFilesAsync(state, head);
        if (added is null || live.Count == 0)
            return [.. live.Select(file => file.Logged)];
        StructType schema = head.Schema!;
        DataType[] types = [.. head.PartitionKeys.Select(key => schema.Find(key)?.Type ?? DataType.String)];
        HashSet<string> replaced =
        [
            .. added.Select(file =>
                Identity(file.PartitionValues.Select(value => value == FolderValue.Null ? null : value), types)
            ),
        ];
        return
        [
            .. live.Where(file => replaced.Contains(Identity(file.PartitionValues, types))).Select(file => file.Logged),
        ];
    }

    public static void RequireAllowed(TableState state, DeltaHead head)
    {
        if (DeltaProtocol.IsAppendOnly(head))
            throw new InvalidJobException(
                $"the Delta table {Printable.Escape(state.Folder)} has delta.appendOnly set, so its rows cannot be replaced. Use the mode append"
            );
    }

    /// <summary>Writers spell one number or time in several ways.</summary>
    private static string Identity(IEnumerable<string?> values, DataType[] types) =>
        values
            .Zip(types, (value, type) =>
            {
                ColumnBuilder column = new(type);
                return value is not null && TextValues.Default.TryAppend(Encoding.UTF8.GetBytes(value), column)
                    ? ScalarText.Of(column.Build(), type, 0)
                    : value ?? "";
            })
            .ToJsonArray()
            .ToText();
}
