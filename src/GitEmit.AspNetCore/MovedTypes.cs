using System.Runtime.CompilerServices;
using GitEmit.AspNetCore;
using Microsoft.Extensions.DependencyInjection;

// Programs that were compiled against 0.2.0 look for the health checks in this assembly.
[assembly: TypeForwardedTo(typeof(GitContentHealthExtensions))]
[assembly: TypeForwardedTo(typeof(GitContentHealthOptions))]
