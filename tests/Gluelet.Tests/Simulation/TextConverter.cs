using System.Text;
using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Tests.Simulation;

/// <summary>
/// Stands in for the reader and the writer. A source is a line of DDL and then a line <c>id,day</c> for each row.
/// A data file is its schema and then its rows. As in the real reader, the first type that a column had wins.
/// </summary>
internal sealed class TextConverter(JobEnvironment environment, Target target) : IConverter
{
    public const string Unreadable = "unreadable",
        Unwritable = "unwritable",
        Slow = "slow";

    public async Task<Conversion> ConvertAsync(
        IReadOnlyList<Split> sources,
        StructType tableSchema,
        string stagingFolder,
        CancellationToken cancel
    )
    {
        var schema = tableSchema ?? StructType.Empty;
        List<SourceFailure> failures = [];
        List<string> rows = [];
        foreach (var source in sources)
        {
            try
            {
                using StreamReader reader = new(await source.OpenAsync(environment.Store, 0, cancel));
                string[] lines = reader.ReadToEnd().Split('\n');
                if (lines[0] == Unreadable)
                    throw new BadDataException("line 1: expected a record");
                if (lines[0].Contains(Slow, StringComparison.Ordinal))
                    await Task.Delay(TimeSpan.FromMinutes(10), environment.Clock, cancel);
                schema = (StructType)Merge(schema, SchemaText.Parse(lines[0]));
                rows.AddRange(lines.Skip(1));
            }
            catch (GlueletException failure) when (failure is BadDataException or ObjectChangedException)
            {
                failures.Add(new(source, failure));
            }
        }

        List<StagedFile> files = [];
        foreach (
            var part in rows.Where(_ => failures.Count == 0)
                .GroupBy(row => target.PartitionKeys.Count == 0 ? null : row.Split(',')[1])
        )
        {
            if (part.Key == Unwritable)
                throw new BadDataException("a partition value cannot be written");
            byte[] content = Encoding.UTF8.GetBytes(string.Join('\n', part.Prepend(schema.ToString())));
            string path = $"{stagingFolder}{files.Count}.tmp";
            await using var upload = environment.Store.Create(path, cancel);
            await upload.WriteAsync(content);
            await upload.CompleteAsync();
            files.Add(
                new(
                    path,
                    part.Key is null ? "" : $"day={part.Key}/",
                    part.Key is null ? [] : [part.Key],
                    ".snappy.parquet",
                    part.Count(),
                    content.Length
                )
            );
        }

        return new(new(schema, new(rows.Count, 0, 0, 0), failures, []), files);
    }

    private static DataType Merge(DataType first, DataType second) =>
        (first, second) is (StructType ours, StructType theirs)
            ? new StructType([
                .. ours.Fields.Select(field =>
                    theirs.Find(field.Name) is { } other ? field with { Type = Merge(field.Type, other.Type) } : field
                ),
                .. theirs.Fields.Where(field => ours.Find(field.Name) is null),
            ])
            : first;
}
