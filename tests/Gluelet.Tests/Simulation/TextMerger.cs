using System.Text;
using Gluelet.Columns;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tables.Maintenance;
using Gluelet.Tables.Maintenance.Widening;
using Gluelet.Transforms;
using Gluelet.Types;

namespace Gluelet.Tests.Simulation;

/// <summary>Merges the data files of <see cref="TextConverter"/>. An edit changes only their schema.</summary>
internal sealed class TextMerger(IObjectStore store) : IFileMerger, IRowSink
{
    private StructType _edited;

    public static async Task<CompactionResult> CompactAsync(
        JobEnvironment environment,
        Target target,
        long targetBytes = 1 << 20,
        DateTimeOffset? deadline = null,
        int windowFiles = 1000
    )
    {
        var table = await environment.OpenAsync(target, default);
        Compaction compaction = new(target, table, new TextMerger(environment.Store))
        {
            TargetBytes = targetBytes,
            WindowFiles = windowFiles,
        };
        return await compaction.RunAsync(deadline);
    }

    public static async Task<WideningResult> WidenAsync(
        JobEnvironment environment,
        Target target,
        string path,
        string type,
        long targetBytes = 1 << 20
    ) =>
        await new WideningRun(
            target,
            await environment.OpenAsync(target, default),
            new TextMerger(environment.Store),
            schema => TypeChange.Of(schema, FieldPath.Parse(path), DdlParser.ParseType(type))
        )
        {
            TargetBytes = targetBytes,
        }.RunAsync();

    public async Task<Conversion> MergeAsync(
        IReadOnlyList<LiveFile> files,
        StructType tableSchema,
        string stagingPrefix,
        Func<IRowSink, IRowSink> edit,
        CancellationToken cancel
    )
    {
        var schema = StructType.Empty;
        List<string> rows = [];
        foreach (var file in files)
        {
            try
            {
                using StreamReader reader = new(await store.OpenAsync(file.Object, 0, cancel));
                string[] lines = reader.ReadToEnd().Split('\n');
                schema = SchemaGrowth.Append(schema, SchemaText.Parse(lines[0]))
                    ?? throw new BadDataException("no type holds both");
                rows.AddRange(lines.Skip(1));
            }
            catch (GlueletException failure) when (failure is BadDataException or ObjectChangedException)
            {
                return new(new(schema, default, [new(file.Object, failure)], []), []);
            }
        }

        (edit?.Invoke(this) ?? this).TrySetSchema(schema);
        byte[] content = Encoding.UTF8.GetBytes(string.Join('\n', rows.Prepend(_edited.ToString())));
        await using var upload = store.Create($"{stagingPrefix}0.tmp", cancel);
        await upload.WriteAsync(content);
        await upload.CompleteAsync();
        return new(
            new(schema, new(rows.Count, 0, 0, 0), [], []),
            [
                new(
                    $"{stagingPrefix}0.tmp",
                    files[0].Folder,
                    files[0].PartitionValues,
                    ".snappy.parquet",
                    rows.Count,
                    content.Length
                ),
            ]
        );
    }

    public bool TrySetSchema(StructType schema) => (_edited = schema) is not null;

    public IRowEncoder CreateEncoder() => throw new NotSupportedException();

    public void Append(EncodedRows rows) => throw new NotSupportedException();

    public void Reset() => throw new NotSupportedException();
}
