using Gluelet.Columns;
using Gluelet.Types;

namespace Gluelet.Transforms;

/// <summary>A transform does not suit the rows, or some of them.</summary>
internal sealed class TransformException(string message) : GlueletException(message);

/// <summary>A value must be rescued, and the rows have no column for it.</summary>
internal sealed class RescueColumnException() : GlueletException("the rows need a column for rescued values");

/// <summary>
/// Runs a <see cref="ColumnTransform"/> on the reader's threads. A fault waits for the end, since a later record may
/// change the schema and mend it.
/// </summary>
internal sealed class ColumnStep(ColumnTransform transform, IRowSink next, TransformContext context) : IStep
{
    private Outline? _outline;
    private Encoder? _partEncoder;
    private bool _hasRows;
    private volatile bool _hasLearnt;
    private string? _problem;
    private string? _warning;

    public IRowEncoder CreateEncoder() => new Encoder(this, transform, next.CreateEncoder(), context);

    public bool TrySetSchema(StructType schema)
    {
        Outline outline = OutlineOf(schema);
        if (
            outline.Schema is not null
            && ((_hasRows && !outline.Extends(_outline!)) || !next.TrySetSchema(outline.Schema))
        )
            return false;
        _outline = outline;
        return true;
    }

    public void Append(EncodedRows rows)
    {
        foreach (Outcome outcome in ((Outcomes)rows).All)
            Append(outcome);
    }

    public void Reset()
    {
        (_hasRows, _problem, _warning) = (false, null, null);
        next.Reset();
    }

    public void Complete()
    {
        if (_hasLearnt)
            throw new NewTypeException();
        if (!_hasRows)
            return;
        if ((_outline!.Problem ?? _problem) is string problem)
            throw new TransformException(Labelled(problem));
        context.Unmatched.AddRange(
            _outline
                .Work.Unmatched.Distinct()
                .Select(path => Labelled($"{Printable.Excerpt(path)} matches no field in the objects read"))
        );
        if (_warning is not null)
            context.Warnings.Add(Labelled(_warning));
    }

    public void Dispose() { }

    private void Append(Outcome outcome)
    {
        Learn(outcome.Lessons);
        _hasRows = true;
        if (_hasLearnt)
            return;
        if ((_problem ??= _outline!.Problem ?? outcome.Problem) is not null)
            return;
        if (outcome.HasRescued && !context.HasRescueColumn)
            throw new RescueColumnException();
        _warning ??= outcome.Warning;
        if (outcome.Rows is not null)
            next.Append(outcome.Rows);
        if (outcome.Held is not Batch held)
            return;
        _partEncoder ??= (Encoder)CreateEncoder();
        foreach (Column part in transform.ApplyInParts(Column.Of(held), new(context, held.SourcePath))!)
        {
            context.Request.Cancel.ThrowIfCancellationRequested();
            next.Append(_partEncoder.Next.Encode(part.ToBatch(held.SourcePath)));
        }
    }

    /// <summary>
    /// After the first batch the read starts again at once, which costs little. After a later one it goes on, to learn
    /// from all the rest.
    /// </summary>
    private void Learn(IReadOnlyList<Action> lessons)
    {
        if (lessons.Count == 0)
            return;
        try
        {
            foreach (Action lesson in lessons)
                lesson();
        }
        catch (BadDataException wrong)
        {
            throw new TransformException(Labelled(wrong.Message));
        }
        _hasLearnt = true;
        if (!_hasRows)
            throw new NewTypeException();
    }

    private string Labelled(string message) => transform.Label.Length == 0 ? message : $"{transform.Label}: {message}";

    private Outline OutlineOf(StructType input)
    {
        BatchWork work = new(context, sourcePath: null) { Routes = [] };
        try
        {
            return new((StructType)transform.Apply(Column.Nulls(input, 0), work).Type, work, Problem: null);
        }
        catch (BadDataException wrong)
        {
            return new(Schema: null, work, wrong.Message);
        }
    }

    private sealed record Outline(StructType? Schema, BatchWork Work, string? Problem)
    {
        public bool Extends(Outline earlier) =>
            earlier.Schema is not null
            && SchemaGrowth.Contains(Schema!, earlier.Schema)
            && Work.Routes!.IsSupersetOf(earlier.Work.Routes!);
    }

    private sealed class Outcomes(List<Outcome> all) : EncodedRows
    {
        public List<Outcome> All => all;
    }

    private sealed class Outcome
    {
        public IReadOnlyList<Action> Lessons { get; init; } = [];

        public EncodedRows? Rows { get; init; }

        /// <summary>The input, where the result would be too large to wait for its turn.</summary>
        public Batch? Held { get; init; }

        public string? Problem { get; init; }

        public bool HasRescued { get; init; }

        public string? Warning { get; init; }
    }

    private sealed class Encoder(ColumnStep step, ColumnTransform transform, IRowEncoder next, TransformContext context)
        : IRowEncoder
    {
        public IRowEncoder Next => next;

        public EncodedRows Encode(Batch batch)
        {
            int limit = transform.MaxRows(context);
            return new Outcomes(
                batch.Length <= limit
                    ? [Run(batch)]
                    : [.. Enumerable.Range(0, batch.Length).Chunk(limit).Select(rows => Run(batch.Take(rows)))]
            );
        }

        private Outcome Run(Batch batch)
        {
            BatchWork work = new(context, batch.SourcePath);
            Column rows = Column.Of(batch);
            try
            {
                if (transform.ApplyInParts(rows, work) is not null)
                    return new Outcome { Held = batch.Copy() };
                rows = transform.Apply(rows, work);
            }
            catch (BadDataException wrong)
            {
                return new Outcome { Problem = wrong.Message, Lessons = work.Lessons };
            }
            if (work.Lessons.Count > 0 || step._hasLearnt)
                return new Outcome { Lessons = work.Lessons };
            return new Outcome
            {
                Rows = rows.Length == 0 ? null : next.Encode(rows.ToBatch(batch.SourcePath)),
                HasRescued = work.HasRescued,
                Warning = work.Warning,
            };
        }
    }
}
