using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Storage;
using Gluelet.Transforms.Fitting;
using Gluelet.Types;

namespace Gluelet.Transforms;

/// <summary>
/// Reads a format's objects through transforms into any sink, with the names and types that a request asks for.
/// </summary>
internal sealed class TransformChain(ISourceFormat format, IReadOnlyList<ITransform> transforms)
{
    /// <summary>
    /// Blocks, as <see cref="ISourceFormat.Read"/> does. The result has the schema and the number of the rows that the
    /// sink got.
    /// </summary>
    public ReadResult Read(ReadRequest request, IRowSink sink)
    {
        if (format.FitsTable && transforms.Count == 0 && !LengthLimits.AreIn(request.TableSchema))
            return format.Read(request, sink);
        try
        {
            try
            {
                return Pass(
                    request,
                    sink,
                    format.Records.RescuesAll || request.TableSchema?.Find(RescuedName(request)) is not null
                );
            }
            catch (RescueColumnException)
            {
                sink.Reset();
                return Pass(request, sink, hasRescueColumn: true);
            }
        }
        catch (TransformException wrong)
        {
            // Each object is tried alone, so that one of the wrong shape does not hold up the others.
            SourceFailure[] failures = request.Sources is [Split only]
                ? [Blame(only, wrong)]
                : [.. request.Sources.SelectMany(source => FailuresOf(source, request))];
            if (failures.Length == 0)
                throw;
            return ReadResult.Failed(failures);
        }
    }

    private static SourceFailure Blame(Split source, TransformException wrong) =>
        new(source, new BadDataException(wrong.Message, wrong));

    private static IEnumerable<string> SeparateKeysOf(DataType? type) =>
        type switch
        {
            StructType row => row
                .Fields.Select(field => field.Key)
                .GroupBy(ColumnNames.Verbatim.Fold)
                .Where(alike => alike.Count() > 1)
                .SelectMany(alike => alike)
                .Concat(row.Fields.SelectMany(field => SeparateKeysOf(field.Type))),
            ArrayType array => SeparateKeysOf(array.Element),
            MapType map => SeparateKeysOf(map.Value),
            _ => [],
        };

    private string RescuedName(ReadRequest request) => request.Names.NameFor(format.Records.RescuedColumn);

    private IReadOnlyList<SourceFailure> FailuresOf(Split source, ReadRequest request)
    {
        try
        {
            // What follows a step that needs all the rows says nothing about one object.
            ITransform[] leading = [.. transforms.TakeWhile(transform => transform is ColumnTransform)];
            ReadRequest alone = request with
            {
                Sources = [source],
                TableSchema = leading.Length == transforms.Count ? request.TableSchema : null,
            };
            return new TransformChain(format, leading).Pass(alone, sink: null, hasRescueColumn: true).Failures;
        }
        catch (TransformException wrong)
        {
            return [Blame(source, wrong)];
        }
    }

    private ReadResult Pass(ReadRequest request, IRowSink? sink, bool hasRescueColumn)
    {
        TransformContext context = new(request, format.Records) { HasRescueColumn = hasRescueColumn };
        RowTally tally = new(sink, RescuedName(request));
        bool keepsChoices = transforms.Any(transform => transform.NeedsChoices);
        List<IStep> steps = [new TableFit().Open(tally, context)];
        try
        {
            foreach (ITransform transform in transforms.Reverse())
            {
                steps.Insert(0, transform.Open(steps[0], context));
                if (keepsChoices && transform is not ColumnTransform)
                    steps.Insert(0, new SettleChoices().Open(steps[0], context));
            }

            TableRoutes routes = new(transforms, context);
            ReadRequest verbatim = request with
            {
                TableSchema = routes.UntouchedColumns(),
                LaterTypeOf = routes.LaterTypeOf,
                Names = ColumnNames.Verbatim,
                TargetNames = request.Names,
                DefersUntypedFields = false,
                PartitionKeys = [],
                Evolution = SchemaEvolution.AddNewColumns,
                MarksUntypedFields = true,
                SeparateKeys = SeparateKeysOf(request.TableSchema).ToHashSet(),
                KeepsChoices = keepsChoices,
            };
            ReadResult read = format.Read(verbatim, steps[0]);
            if (read.Failures.Count > 0)
                return read;
            steps.ForEach(step => step.Complete());
            RecordCounts counts = read.Counts with
            {
                Rows = tally.Rows,
                Rescued = Math.Max(read.Counts.Rescued, tally.Rescued),
            };
            return new(tally.Schema, counts, [], [.. read.Warnings, .. context.Warnings, .. context.Unmatched])
            {
                Unmatched = context.Unmatched,
                Missed = read.Missed,
            };
        }
        finally
        {
            steps.ForEach(step => step.Dispose());
        }
    }
}
