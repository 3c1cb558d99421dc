using Gluelet.Columns;
using Gluelet.Types;

namespace Gluelet.Transforms.Relational;

/// <summary>
/// Splits each batch when its turn comes, and not on the reader's threads, since a retry must give the same keys. A
/// fault waits for the end, as a later record may change the schema and mend it.
/// </summary>
internal sealed class RelationalizeStep : IStep, IRowEncoder
{
    private readonly string _label;
    private readonly IChildSinks _children;
    private readonly IRowSink _root;
    private readonly TransformContext _context;
    private readonly Dictionary<IRowSink, IRowEncoder> _encoders = [];
    private RowSplitter _splitter;
    private Relation[] _relations = [];
    private string? _problem;
    private bool _hasRows;

    public RelationalizeStep(string label, IChildSinks children, IRowSink root, TransformContext context)
    {
        (_label, _children, _root, _context) = (label, children, root, context);
        _splitter = new(children.Plan, context);
        children.Reset();
    }

    public IRowEncoder CreateEncoder() => this;

    public EncodedRows Encode(Batch batch) => new Copied(batch.Copy());

    public bool TrySetSchema(StructType schema)
    {
        Relation[] next;
        try
        {
            next = [.. _splitter.Split(Column.Nulls(schema, 0)).Select(table => table.Relation)];
        }
        catch (BadDataException wrong)
        {
            _problem = wrong.Message;
            return true;
        }

        if (_hasRows && (_problem is not null || !_relations.All(old => next.Any(each => Extends(each, old)))))
            return false;
        (_relations, _problem) = (next, null);
        return next.All(relation => SinkOf(relation).TrySetSchema(relation.Schema));
    }

    public void Append(EncodedRows rows)
    {
        _hasRows = true;
        if (_problem is not null)
            return;
        Batch batch = ((Copied)rows).Batch;
        foreach ((Relation relation, Column part) in _splitter.Split(Column.Of(batch)))
        {
            if (part.Length == 0)
                continue;
            IRowSink sink = SinkOf(relation);
            if (!_encoders.TryGetValue(sink, out IRowEncoder? encoder))
                _encoders[sink] = encoder = sink.CreateEncoder();
            sink.Append(encoder.Encode(part.ToBatch(batch.SourcePath)));
        }
    }

    public void Reset()
    {
        (_hasRows, _splitter) = (false, new(_children.Plan, _context));
        _children.Reset();
        _root.Reset();
    }

    public void Complete()
    {
        if (_hasRows && _problem is not null)
            throw new BadDataException($"{_label}: {_problem}");
        _children.Complete(_hasRows ? _relations : []);
    }

    public void Dispose() { }

    private static bool Extends(Relation wider, Relation old) =>
        wider.Path == old.Path
        && SchemaGrowth.Contains(wider.Schema, old.Schema)
        && SchemaGrowth.HasSameOwners(wider.Schema, old.Schema);

    private IRowSink SinkOf(Relation relation) =>
        relation.Owner is null ? _root : _children.SinkOf(relation.Path, _relations.Length - 1);

    private sealed class Copied(Batch batch) : EncodedRows
    {
        public Batch Batch => batch;
    }
}
