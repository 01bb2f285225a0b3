using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Migrations;

public sealed class Database(DbContextOptions<Database> options) : DbContext(options)
{
    public DbSet<Visit> Visits => Set<Visit>();
}

public sealed class Visit
{
    public int Id { get; set; }
#if NOTES

    public string Note { get; set; } = "seen";
#endif
}

[DbContext(typeof(Database))]
[Migration("20260101000000_Visits")]
public sealed class AddVisits : Migration
{
    protected override void Up(MigrationBuilder migrationBuilder) => migrationBuilder.CreateTable(
        "Visits",
        table => new { Id = table.Column<int>().Annotation("Sqlite:Autoincrement", true) },
        constraints: table => table.PrimaryKey("PK_Visits", visit => visit.Id));
}
#if NOTES

[DbContext(typeof(Database))]
[Migration("20260102000000_Notes")]
public sealed class AddNotes : Migration
{
    protected override void Up(MigrationBuilder migrationBuilder) => migrationBuilder.AddColumn<string>("Note", "Visits", nullable: true);
}
#endif
