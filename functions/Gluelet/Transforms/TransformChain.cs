using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Storage;
using Gluelet.Transforms.Fitting;

namespace Gluelet.Transforms;

/// <summary>
/// Reads a format's objects through transforms into any sink, with the names and types that a request asks for.
/// </summary>
internal sealed class TransformChain(ISourceFormat format, IReadOnlyList<ITransform> transforms)
{
    /// <summary>Each transform that infers needs three at most, unless a query gives other rows every time.</summary>
    private readonly int _maxPasses = 8 * (transforms.Count + 1);

    public IReadOnlyList<ILookup> Lookups { get; init; } = [];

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
            bool hasRescueColumn =
                format.Records.RescuesAll || request.TableSchema?.Find(RescuedName(request)) is not null;
            return ReadUntilSettled(request, sink, hasRescueColumn);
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
            TransformChain chain = new(format, leading);
            return chain.ReadUntilSettled(alone, sink: null, hasRescueColumn: true).Failures;
        }
        catch (TransformException wrong)
        {
            return [Blame(source, wrong)];
        }
    }

    private ReadResult ReadUntilSettled(ReadRequest request, IRowSink? sink, bool hasRescueColumn)
    {
        Lessons lessons = new();
        for (int passes = 1; ; passes++)
        {
            TransformContext context = new(request, format.Records)
            {
                Transforms = transforms,
                Lookups = Lookups,
                Lessons = lessons,
                HasCells = format.HasCells,
                HasRescueColumn = hasRescueColumn,
            };
            try
            {
                return Pass(context, sink);
            }
            catch (RescueColumnException) when (!hasRescueColumn)
            {
                hasRescueColumn = true;
            }
            catch (NewTypeException) when (passes < _maxPasses)
            {
                // The next pass starts with what this one has learnt.
            }
            sink?.Reset();
        }
    }

    private ReadResult Pass(TransformContext context, IRowSink? sink)
    {
        RowTally tally = new(sink, RescuedName(context.Request));
        List<IStep> steps = [new TableFit().Open(tally, context)];
        try
        {
            foreach (ITransform transform in transforms.Reverse())
            {
                steps.Insert(0, transform.Open(steps[0], context));
                if (transform is ColumnTransform)
                    continue;
                steps.Insert(0, new DropEmptyStructs().Open(steps[0], context));
                if (context.KeepsChoices)
                    steps.Insert(0, new SettleChoices().Open(steps[0], context));
            }

            ReadResult read = format.Read(new TableRoutes(context).ReaderRequest(), steps[0]);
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
