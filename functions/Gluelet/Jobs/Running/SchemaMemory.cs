using Gluelet.Types;

namespace Gluelet.Jobs.Running;

/// <summary>The table's schema when a runner last saw it. It is only a guess for the next conversion: every commit reads the table again.</summary>
internal sealed class SchemaMemory
{
    public StructType? Schema { get; set; }
}
