using System.Collections.Concurrent;

namespace Gluelet.Transforms;

/// <summary>A transform has learnt another type from the values, so the read must start again.</summary>
internal sealed class NewTypeException()
    : GlueletException("the types that the transforms infer change with every pass. Give from_json a schema");

/// <summary>
/// What transforms have learnt of their types from the values of one read. It outlives the read's passes, and the last
/// pass learns nothing, so all its batches have the same types.
/// </summary>
internal sealed class Lessons
{
    private readonly ConcurrentDictionary<(ITransform Transform, string Place), object> _learnt = [];

    public T Of<T>(ITransform transform, Place place, Func<T> start)
        where T : class => (T)_learnt.GetOrAdd((transform, place.ToString()), _ => start());

    public IEnumerable<T> AllOf<T>(ITransform transform) =>
        _learnt.Where(entry => entry.Key.Transform == transform).Select(entry => entry.Value).OfType<T>();
}
