using Gluelet.Options;

namespace Gluelet.Tables;

/// <summary>The work that is left to Gluelet.Databases, which the engine does not reference.</summary>
internal interface IDatabaseTargets
{
    /// <summary>Connects to nothing.</summary>
    /// <param name="type">The target's <c>connection_type</c>.</param>
    /// <param name="connection">Its <c>connection_options</c>.</param>
    Target ParseTarget(string type, OptionSet connection, string baseFolder, ISecrets? secrets);
}

/// <summary>Where passwords are kept. Its messages never show one.</summary>
internal interface ISecrets
{
    /// <summary>The properties of a Glue connection, with its password decrypted.</summary>
    Task<IReadOnlyDictionary<string, string>> GetConnectionAsync(string name, CancellationToken cancel);

    Task<string> GetSecretAsync(string id, CancellationToken cancel);
}
