/* dcreco field at, and dcreco field integral: both print CSV. */
#include <stdlib.h>

#include "bfield/swim.h"
#include "cmd/field/actions.h"
#include "cmd/shared/conditions.h"
#include "data/text/csv.h"
#include "geometry/vector.h"
#include "reco/conditions/period.h"

static const command_spec AT_COMMAND = {
    "field at",
    "[X,Y,Z...] [--points FILE] [OPTION...]",
    "Print the field of both magnets at points of the lab frame, as CSV in cm and tesla. The scales are +1\n"
    "unless they are given.\n",
    "  dcreco field at 190,0,340 -95,164.5,340\n"
    "  dcreco field at --points probes.csv --torus -1 --solenoid 0 --torus-map torus.dat\n",
    0,
    ANY_OPERANDS,
};

static const command_spec INTEGRAL_COMMAND = {
    "field integral",
    "[OPTION...]",
    "Print the integral of |B x dl| over 8 m from the target, as CSV in degrees and tesla metres: for each\n"
    "magnet alone, and for their sum. The scales are +1 unless they are given. ANGLES is one value, or\n"
    "FIRST:LAST:STEP.\n",
    "  dcreco field integral --theta 5:40:1 --phi 0:20:10\n"
    "  dcreco field integral --theta 20 --momentum -1.5 --torus -1 --solenoid -1\n",
    0,
    0,
};

static const double INTEGRAL_LENGTH = 800; /* cm */
static const double MIN_MOMENTUM = 0.05;
enum { MAX_ANGLES = 10000 };

static conditions_options nominal_field_options(void)
{
    conditions_options options = conditions_default_options();
    options.torus = options.solenoid = 1;
    return options;
}

static magnets *open_field(const command_spec *command, const conditions_options *options, magnetic_field *field,
                           dc_error *error)
{
    const warning_sink warnings = command_warnings(command);
    run_period period;
    magnets *maps = run_period_init(&period, options, &warnings, error) ? run_period_magnets(&period, error) : NULL;
    *field = (magnetic_field){
        .maps = maps,
        .torus_scale = options->torus,
        .solenoid_scale = options->solenoid,
        .solenoid_z = isnan(period.options.solenoid_z) ? 0 : period.options.solenoid_z,
    };
    return maps;
}

static bool parse_point(const char *text, vec3 *point)
{
    double values[3];
    if (option_numbers(text, ',', values, 3) != 3)
        return false;
    *point = (vec3){values[0], values[1], values[2]};
    return true;
}

static void print_field(const magnetic_field *field, vec3 point)
{
    const vec3 b = magnetic_field_at(field, point);
    /* Adding 0 turns -0 into 0. */
    printf("%.10g,%.10g,%.10g,%.7g,%.7g,%.7g,%.7g\n", point.x, point.y, point.z, b.x + 0, b.y + 0, b.z + 0,
           vec3_length(b));
}

static bool print_rows(const magnetic_field *field, csv_reader *table, dc_error *error)
{
    const int x = csv_column(table, "x"), y = csv_column(table, "y"), z = csv_column(table, "z");
    read_status status;
    while ((status = csv_next_row(table, error)) == READ_OK) {
        vec3 point;
        if (!csv_real(table, x, &point.x, error) || !csv_real(table, y, &point.y, error) ||
            !csv_real(table, z, &point.z, error))
            return false;
        print_field(field, point);
    }
    return status == READ_END;
}

static bool print_points(const conditions_options *options, const vec3 *points, int count, const char *path,
                         dc_error *error)
{
    magnetic_field field;
    magnets *maps = open_field(&AT_COMMAND, options, &field, error);
    csv_reader *table = maps && path ? csv_open(path, (const char *const[]){"x", "y", "z", NULL}, error) : NULL;
    bool ok = maps && (table || !path);
    if (ok) {
        puts("x,y,z,bx,by,bz,b");
        for (int i = 0; i < count; i++)
            print_field(&field, points[i]);
        ok = !table || print_rows(&field, table, error);
    }
    csv_close(table);
    magnets_destroy(maps);
    return ok;
}

static int run_at(int argc, char **argv, vec3 *points)
{
    /* The points are taken out first, since one that starts with a minus sign would look like an option. */
    int count = 0, kept = 1;
    for (int i = 1; i < argc; i++)
        if (parse_point(argv[i], &points[count]))
            count++;
        else
            argv[kept++] = argv[i];

    static const option_spec specs[] = {
        {"points", 0, OPTION_TEXT, 0, "FILE", .help = "read the points from a table with the columns x, y and z"},
        {0},
    };
    const char *path = NULL;
    conditions_options options = nominal_field_options();
    const option_group groups[] = {{"Points", specs, &path}, {"Field", field_options, &options}, {0}};
    command_line line;
    if (!options_parse(&AT_COMMAND, groups, kept, argv, &line))
        return line.exit_code;
    if (line.n_operands > 0)
        return usage_error(&AT_COMMAND, "'%s' is not a point: expected X,Y,Z in cm", line.operands[0]);
    if (count == 0 && !path)
        return usage_error(&AT_COMMAND, "give a point as X,Y,Z, or a table of them with --points");
    dc_error error;
    return print_points(&options, points, count, path, &error) ? EXIT_OK : command_failure(&AT_COMMAND, &error);
}

int field_at_action(int argc, char **argv)
{
    vec3 *points = calloc((size_t)argc, sizeof *points);
    const int code = points ? run_at(argc, argv, points) : command_failure(&AT_COMMAND, &(dc_error){"out of memory"});
    free(points);
    return code;
}

typedef struct {
    double first, step;
    int count;
} angle_scan;

typedef struct {
    angle_scan theta, phi;
    double vz, momentum;
} integral_choices;

static bool parse_angles(const char *text, void *field, dc_error *error)
{
    double v[3];
    const int given = option_numbers(text, ':', v, 3);
    if (given == 1)
        *(angle_scan *)field = (angle_scan){v[0], 0, 1};
    else if (given == 3 && v[2] > 0 && v[1] >= v[0] && (v[1] - v[0]) / v[2] < MAX_ANGLES)
        *(angle_scan *)field = (angle_scan){v[0], v[2], (int)((v[1] - v[0]) / v[2] + 1e-9) + 1};
    else
        return error_set(error, "expected one angle, or FIRST:LAST:STEP, in rising order with at most %d steps",
                         MAX_ANGLES);
    return true;
}

static void print_integral(const magnetic_field *field, double theta, double phi, const integral_choices *chosen)
{
    const swim_state start = {
        .position = {0, 0, chosen->vz},
        .direction = vec3_from_angles(theta * DEGREE, phi * DEGREE),
        .q_over_p = 1 / chosen->momentum,
    };
    const bending_power sums = swim_bending_power(field, start, INTEGRAL_LENGTH);
    printf("%g,%g,%.5f,%.5f,%.5f\n", theta, phi, sums.torus, sums.solenoid, sums.total);
}

int field_integral_action(int argc, char **argv)
{
    static const option_spec specs[] = {
        {"theta", 0, OPTION_CUSTOM, offsetof(integral_choices, theta), "ANGLES",
         .help = "polar angles in degrees (default: 5:40:5)", .parse = parse_angles},
        {"phi", 0, OPTION_CUSTOM, offsetof(integral_choices, phi), "ANGLES",
         .help = "azimuthal angles in degrees (default: 0, the middle of sector 1)", .parse = parse_angles},
        {"vz", 0, OPTION_NUMBER, offsetof(integral_choices, vz), "CM",
         .help = "where on the beam axis the paths start (default: 0)", .min = -1000, .max = 1000},
        {"momentum", 0, OPTION_NUMBER, offsetof(integral_choices, momentum), "GEV",
         .help = "follow a particle of this momentum, whose sign is its charge (default: straight lines)"},
        {0},
    };
    integral_choices chosen = {.theta = {5, 5, 8}, .phi = {0, 0, 1}, .momentum = INFINITY};
    conditions_options options = nominal_field_options();
    const option_group groups[] = {{"Paths", specs, &chosen}, {"Field", field_options, &options}, {0}};
    command_line line;
    if (!options_parse(&INTEGRAL_COMMAND, groups, argc, argv, &line))
        return line.exit_code;
    if (fabs(chosen.momentum) < MIN_MOMENTUM)
        return usage_error(&INTEGRAL_COMMAND, "--momentum must be at least %g GeV, of either sign", MIN_MOMENTUM);

    dc_error error;
    magnetic_field field;
    magnets *maps = open_field(&INTEGRAL_COMMAND, &options, &field, &error);
    if (!maps)
        return command_failure(&INTEGRAL_COMMAND, &error);
    puts("theta,phi,torus,solenoid,total");
    for (int j = 0; j < chosen.phi.count; j++)
        for (int i = 0; i < chosen.theta.count; i++)
            print_integral(&field, chosen.theta.first + i * chosen.theta.step, chosen.phi.first + j * chosen.phi.step,
                           &chosen);
    magnets_destroy(maps);
    return EXIT_OK;
}
