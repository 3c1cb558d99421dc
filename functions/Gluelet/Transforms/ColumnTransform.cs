using Gluelet.Columns;
using Gluelet.Formats;

namespace Gluelet.Transforms;

/// <summary>
/// A transform that needs one batch at a time. The type of its result depends on the type of the rows and on its
/// <see cref="Lessons"/> alone, so a batch of no rows shows it.
/// It throws <see cref="BadDataException"/> for rows that it is wrong for.
/// </summary>
/// <param name="label">Starts its messages, such as <c>transforms[1] (explode)</c>.</param>
internal abstract class ColumnTransform(string label) : ITransform
{
    public string Label => label;

    public virtual bool NeedsChoices => false;

    /// <summary>Whether it makes and changes no field, and only says which ones stay.</summary>
    public virtual bool OnlySelects => false;

    public virtual FieldRoute? Follow(FieldRoute field, TransformContext context) => null;

    public virtual bool Discards(FieldRoute field) => false;

    public virtual bool ReadsCellText(FieldRoute field) => false;

    /// <summary>The most rows that it takes at once. A longer batch is cut.</summary>
    public virtual int MaxRows(TransformContext context) => int.MaxValue;

    public IStep Open(IRowSink next, TransformContext context) => new ColumnStep(this, next, context);

    /// <param name="rows">The batch as one struct.</param>
    public abstract Column Apply(Column rows, BatchWork work);

    /// <summary>
    /// Null unless the result is too large to hold at once. The parts are made as they are asked for.
    /// </summary>
    public virtual IEnumerable<Column>? ApplyInParts(Column rows, BatchWork work) => null;
}
