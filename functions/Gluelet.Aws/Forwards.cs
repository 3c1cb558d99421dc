using System.Runtime.CompilerServices;

// Programs that were compiled against 0.1.0 look for this type here.
[assembly: TypeForwardedTo(typeof(Gluelet.AwsEngineExtensions))]
