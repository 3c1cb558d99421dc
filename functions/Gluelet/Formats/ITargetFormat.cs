using Gluelet.Catalogs;

namespace Gluelet.Formats;

/// <summary>A format with its options: Arrow batches in, files out.</summary>
internal interface ITargetFormat
{
    StorageFormat Storage { get; }
}
