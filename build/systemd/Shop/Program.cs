// A shop with cookie sign-in and a database. Version 1.1.0 adds a column, 1.2.0 crashes as it starts, and 1.3.0 is unhealthy.
using System.Security.Claims;
using Microsoft.AspNetCore.Authentication;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Diagnostics.HealthChecks;

string version = typeof(Program).Assembly.GetName().Version.ToString(3);
var builder = WebApplication.CreateBuilder(args);
builder.UseGitEmit();
builder.Logging.SetMinimumLevel(LogLevel.Warning);
builder.Services.AddDbContext<Database>(options => options.UseSqlite("Data Source=data/shop.db"));
builder.Services.AddAuthentication().AddCookie();
builder.Services.AddAuthorization();
builder.Services.AddHealthChecks()
    .AddGitDeployment(GitContent.Manifest, failureStatus: HealthStatus.Degraded)
    .AddCheck("shop", () => version == "1.3.0" ? HealthCheckResult.Unhealthy() : HealthCheckResult.Healthy());
var app = builder.Build();

string role = Environment.GetEnvironmentVariable("GITEMIT_TRY_URL") is null ? "live" : "trial";
bool canChangeRelease = Can(() => File.AppendAllText("Shop.dll", ""));
bool seesSecrets = Can(() => File.ReadAllText("../../gitemit.json"))
    || Can(() => File.ReadAllText("/etc/gitemit/shop/deploy.env"))
    || Environment.GetEnvironmentVariable("GITEMIT_TOKEN") is not null;
File.AppendAllText("data/starts", $"{version} {role} {Environment.UserName} changes={canChangeRelease} secrets={seesSecrets}\n");
if (version == "1.2.0")
{
    throw new InvalidOperationException("The shop is out of order.");
}

app.MapHealthChecks("/health");
app.MapGet("/login", (HttpContext context) => context.SignInAsync(new ClaimsPrincipal(new ClaimsIdentity([new Claim(ClaimTypes.Name, "guest")], "Cookies"))));
app.MapGet("/", async (Database database, ClaimsPrincipal user) =>
{
    database.Visits.Add(new Visit());
    await database.SaveChangesAsync();
    return $"{version} {user.Identity.Name}";
}).RequireAuthorization();
app.Run();

static bool Can(Action action)
{
    try
    {
        action();
        return true;
    }
    catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
    {
        return false;
    }
}
