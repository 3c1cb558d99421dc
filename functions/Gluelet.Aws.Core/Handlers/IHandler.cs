using System.Text.Json.Nodes;

namespace Gluelet.Aws.Handlers;

internal interface IHandler
{
    /// <summary>Ends the sentence "Expected ...".</summary>
    string AcceptedEvents { get; }

    /// <summary>Returns the function's reply, or throws to fail the invocation.</summary>
    Task<JsonObject> HandleAsync(JsonObject received, HandlerContext context);
}

/// <param name="Cancel">Fires just before the deadline.</param>
internal sealed record HandlerContext(InvocationReport Report, DateTimeOffset? Deadline, CancellationToken Cancel);
