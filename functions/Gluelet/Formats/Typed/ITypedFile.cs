using Gluelet.Columns;
using Gluelet.Types;

namespace Gluelet.Formats.Typed;

/// <summary>
/// An open file that states its own types. Opening and reading throw <see cref="InvalidDataException"/> for damage, and
/// <see cref="BadDataException"/> for what is sound but cannot be taken.
/// </summary>
internal interface ITypedFile : IDisposable
{
    StructType Schema { get; }

    /// <summary>The next rows, or null at the end.</summary>
    /// <param name="merged">The types of all files. The rows may have these, where that costs nothing.</param>
    Batch? Read(BatchBuilder builder, StructType merged);
}
