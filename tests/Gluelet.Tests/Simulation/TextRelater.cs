using System.Text;
using Gluelet.Commits;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Transforms.Relational;
using Gluelet.Types;

namespace Gluelet.Tests.Simulation;

/// <summary>
/// Stands in for a conversion that ends in Relationalize. A source's row <c>id,day</c> has one array, named as its day
/// is. The parent gets <c>id,day,key</c>, and that child two rows <c>key,index,id</c>.
/// </summary>
internal sealed class TextRelater(JobEnvironment environment, ChildPlan plan = null) : IConverter
{
    private static readonly StructType s_parent = SchemaText.Parse("id bigint, day string, k bigint"),
        s_child = SchemaText.Parse("id bigint, index int, val bigint");

    public IConverter Relating(ChildPlan children) => new TextRelater(environment, children);

    public async Task<Conversion> ConvertAsync(
        IReadOnlyList<Split> sources,
        StructType tableSchema,
        string stagingFolder,
        CancellationToken cancel
    )
    {
        List<(string Id, string Day, long Key)> rows = [];
        foreach (var source in sources)
        {
            using StreamReader reader = new(await source.OpenAsync(environment.Store, 0, cancel));
            foreach (string[] row in reader.ReadToEnd().Split('\n').Skip(1).Select(line => line.Split(',')))
                rows.Add((row[0], row[1], plan.KeyBase + rows.Count + 1));
        }

        List<StagedRelation> relations = [new(new("", null, s_parent, ["id", "day"]), [])];
        foreach (var day in rows.GroupBy(row => row.Day))
        {
            List<StagedFile> files = [];
            foreach (int index in (int[])[0, 1])
                files.Add(
                    await WriteAsync(
                        $"{plan.Folder}{day.Key}{index}.tmp",
                        s_child,
                        day.Select(row => $"{row.Key},{index},{row.Id}")
                    )
                );
            relations.Add(new(new(day.Key, "", s_child, []), files));
        }

        var parent = await WriteAsync(
            $"{stagingFolder}0.tmp",
            s_parent,
            rows.Select(row => $"{row.Id},{row.Day},{row.Key}")
        );
        return new(new(s_parent, new(rows.Count, 0, 0, 0), [], []), [parent]) { Relations = relations };

        async Task<StagedFile> WriteAsync(string path, StructType schema, IEnumerable<string> lines)
        {
            string header = string.Join(", ", schema.Fields.Select(field => $"{field.Name} {field.Type}"));
            byte[] content = Encoding.UTF8.GetBytes(string.Join('\n', lines.Prepend(header)));
            await using var upload = environment.Store.Create(path, cancel);
            await upload.WriteAsync(content);
            await upload.CompleteAsync();
            return new(path, "", [], ".snappy.parquet", lines.Count(), content.Length);
        }
    }
}
