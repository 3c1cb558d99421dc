namespace Gluelet.Types;

/// <summary>The type of one field. In the path, <c>element</c> steps into an array.</summary>
internal sealed record SchemaHint(IReadOnlyList<string> Path, DataType Type);
