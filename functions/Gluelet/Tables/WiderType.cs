using Gluelet.Types;

namespace Gluelet.Tables;

/// <summary>A numeric type that would hold values which a field had to rescue.</summary>
/// <param name="Field">A path of column names, which passes through arrays and maps.</param>
internal sealed record WiderType(string Field, DataType Type, RescueColumn RescueColumn);
