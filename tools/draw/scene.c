#include "tools/draw/scene.h"

#include "formats/write/escape.h"
#include "tools/cli/failure.h"
#include "tools/draw/point_sample.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { NEIGHBOURS_IN_VIEW = 5, DETAIL_BYTES = 96 };

typedef struct drawing {
    const scene *subject;
    hl_reader *reader;
    hl_site site;
    uint64_t zone_k; /* 0: no zone is drawn */
    bool zone_refused;
    hl_zone_result zone;
    map page;
    point_sample answer, other_users, facilities;
} drawing;

static bool is_rann(const scene *subject)
{
    return subject->query.kind == HL_RANN;
}

static uint64_t zone_k(const scene *subject)
{
    const hl_query *query = &subject->query;
    if (is_rann(subject))
        return 0;
    /* In a monochromatic query each answer is a facility too, and counts itself as closer. */
    return query->k + (!subject->zone_only && !query->users && query->k < UINT64_MAX);
}

/* clip may be NULL. */
static bool find_zone(drawing *self, const hl_box *clip)
{
    if (self->zone_k == 0)
        return true;
    const hl_zone_query query = {self->subject->query.layer, self->site, self->zone_k, clip != NULL,
                                 clip ? *clip : (hl_box){0}};
    const hl_status status = hl_zone(self->reader, &query, &self->zone);
    if (status != HL_UNSUPPORTED)
        return succeeded(status);
    note("the zone is left out: %s", hl_last_error());
    self->zone = (hl_zone_result){0};
    self->zone_k = 0;
    self->zone_refused = true;
    return true;
}

static bool is_on_sphere(const drawing *self)
{
    return hl_layer_describe(self->subject->query.layer).metric == HL_SPHERE;
}

/* On the sphere the box grows the shorter way round, and may run on past the antimeridian. */
static void extend(hl_box *box, bool sphere, double x, double y)
{
    if (sphere)
        x -= 360 * round((x - (box->x0 + box->x1) / 2) / 360);
    *box = (hl_box){fmin(box->x0, x), fmin(box->y0, y), fmax(box->x1, x), fmax(box->y1, y)};
}

static void extend_to_points(hl_box *box, bool sphere, const hl_match *points, size_t count)
{
    for (size_t i = 0; i < count; i++)
        extend(box, sphere, points[i].x, points[i].y);
}

/* Where the zone meets the clip box says nothing about it, so those vertices may be out of view. */
static void extend_to_zone(hl_box *box, bool sphere, const hl_zone_result *zone)
{
    const hl_box clip = zone->clip;
    const double dx = (box_right(clip) - clip.x0) / 100, dy = (clip.y1 - clip.y0) / 100;
    const hl_box inner = {clip.x0 + dx, clip.y0 + dy, box_right(clip) - dx, clip.y1 - dy};
    for (size_t part = 0; part < zone->part_count; part++) {
        for (size_t i = 0; i < zone->parts[part].count; i++) {
            const hl_vertex vertex = zone->parts[part].vertices[i];
            if (!zone->clipped ||
                box_holds(inner, sphere ? HL_SPHERE : HL_PLANE, vertex.x, vertex.y))
                extend(box, sphere, vertex.x, vertex.y);
        }
    }
}

/* Chooses the map, and finds the zone on it. */
static bool frame(drawing *self)
{
    const scene *subject = self->subject;
    const hl_metric metric = hl_layer_describe(subject->query.layer).metric;
    hl_box box = subject->has_clip
                     ? subject->clip
                     : (hl_box){subject->site.x, subject->site.y, subject->site.x, subject->site.y};
    const bool sphere = is_on_sphere(self);
    box.x1 = box_right(box);
    extend(&box, sphere, subject->site.x, subject->site.y);
    if (subject->has_clip) {
        self->page = map_around(box, metric, 0.04);
        return find_zone(self, &subject->clip);
    }
    const hl_query query = {
        .kind = HL_KNN, .layer = subject->query.layer, .site = self->site, .k = NEIGHBOURS_IN_VIEW};
    hl_result nearest;
    if (!succeeded(hl_run(self->reader, &query, &nearest)))
        return false;
    extend_to_points(&box, sphere, nearest.rows, nearest.count);
    extend_to_points(&box, sphere, (const void *)subject->answer.data, self->answer.count);
    if (!find_zone(self, NULL))
        return false;
    extend_to_zone(&box, sphere, &self->zone);
    self->page = map_around(box, metric, 0.2);
    /* Clip just outside the map, so that the clip box is not drawn as an edge of the zone. */
    const hl_box beyond = map_box(&self->page, 4);
    return !self->zone.clipped || find_zone(self, &beyond);
}

static bool find_others(drawing *self, point_sample *found, const hl_layer *layer, bool has_answer,
                        bool has_site)
{
    buffer keys = {0};
    const hl_match *answer = (const void *)self->answer.points.data;
    for (size_t i = 0; has_answer && i < self->answer.count; i++)
        buffer_add(&keys, &answer[i].key, sizeof(int64_t));
    if (has_site)
        buffer_add(&keys, &self->site.key, sizeof(int64_t));
    if (keys.size)
        qsort(keys.data, keys.size / sizeof(int64_t), sizeof(int64_t), point_sample_key_order);
    const bool done = keys.failed
                          ? REFUSE_MEMORY()
                          : point_sample_find(found, self->reader, layer, &self->page, &keys);
    buffer_free(&keys);
    return done;
}

static void add_heading(buffer *out, const drawing *self)
{
    const scene *subject = self->subject;
    const hl_query *query = &subject->query;
    buffer title = {0}, subtitle = {0};
    if (is_rann(subject)) {
        buffer_add_text(&title, "Reverse approximate nearest neighbours, factor ");
        write_number(&title, query->factor);
    } else {
        buffer_format(&title, "%s, k = %" PRIu64,
                      subject->zone_only ? "Influence zone" : "Reverse nearest neighbours",
                      query->k);
    }
    buffer_add_text(&subtitle, "Facilities: ");
    write_xml_text(&subtitle, hl_layer_describe(query->layer).name, SVG_NAME_CHARACTERS);
    if (query->users) {
        buffer_add_text(&subtitle, ". Users: ");
        write_xml_text(&subtitle, hl_layer_describe(query->users).name, SVG_NAME_CHARACTERS);
    }
    buffer_format(&subtitle, ". Site at %.10g, %.10g.", subject->site.x, subject->site.y);
    svg_open(out, &self->page, &title, &subtitle);
    buffer_free(&title);
    buffer_free(&subtitle);
}

static void add_map(buffer *out, const drawing *self)
{
    const map *page = &self->page;
    const size_t marks = point_sample_shown(&self->answer) +
                         point_sample_shown(&self->other_users) +
                         point_sample_shown(&self->facilities);
    const double size = fmax(0.55, fmin(1, 30 / sqrt(1 + (double)marks)));
    svg_group(out, MARK_ZONE);
    svg_polygons(out, page, self->zone.parts, self->zone.part_count, NULL);
    svg_end_group(out);
    if (self->subject->has_clip)
        svg_box(out, page, self->subject->clip);
    point_sample_draw(out, page, &self->other_users, MARK_OTHER_USER, size);
    point_sample_draw(out, page, &self->facilities, MARK_FACILITY, size);
    point_sample_draw(out, page, &self->answer, MARK_ANSWER, size);
    svg_group(out, MARK_SITE);
    svg_point(out, page, MARK_SITE, self->subject->site.x, self->subject->site.y, 1);
    svg_end_group(out);
    svg_leave_map(out, page);
}

static void add_sample_legend(buffer *out, int row, mark kind, const char *name,
                              const point_sample *members)
{
    const char *scope = kind == MARK_ANSWER ? "in all" : "on the map";
    char detail[DETAIL_BYTES];
    if (point_sample_shown(members) < members->count)
        snprintf(detail, sizeof detail, "%" PRIu64 " %s, %zu drawn", members->count, scope,
                 point_sample_shown(members));
    else
        snprintf(detail, sizeof detail, "%" PRIu64 " %s", members->count, scope);
    svg_legend(out, row, kind, name, detail);
}

static void add_zone_legend(buffer *out, int row, const drawing *self)
{
    char name[DETAIL_BYTES], detail[DETAIL_BYTES];
    snprintf(name, sizeof name, "Influence zone, k = %" PRIu64, self->zone_k);
    if (!self->zone.clipped)
        snprintf(detail, sizeof detail, "area %.4g%s", self->zone.area,
                 is_on_sphere(self) ? " m&#178;" : "");
    else
        snprintf(detail, sizeof detail, "goes on beyond the %s",
                 self->subject->has_clip ? "clip box" : "map");
    if (self->zone_refused)
        svg_legend(out, row, MARK_ZONE, "Influence zone", "left out: cannot be computed");
    else
        svg_legend(out, row, MARK_ZONE, name, detail);
}

static void add_legend(buffer *out, const drawing *self)
{
    const scene *subject = self->subject;
    const bool has_users = subject->query.users != NULL;
    int row = 0;
    buffer site = {0};
    buffer_add_text(&site, subject->id ? "facility " : "new");
    write_xml_text(&site, subject->id ? subject->id : "", SVG_NAME_CHARACTERS);
    svg_legend(out, row++, MARK_SITE, "The site, q", buffer_string(&site));
    out->failed |= site.failed;
    buffer_free(&site);
    if (!subject->zone_only)
        add_sample_legend(out, row++, MARK_ANSWER,
                          has_users ? "Users in the answer" : "Facilities in the answer",
                          &self->answer);
    if (has_users)
        add_sample_legend(out, row++, MARK_OTHER_USER, "Other users", &self->other_users);
    add_sample_legend(out, row++, MARK_FACILITY, "Other facilities", &self->facilities);
    if (!is_rann(subject))
        add_zone_legend(out, row++, self);
    if (subject->has_clip)
        svg_legend(out, row, MARK_BOX, "Clip box", "");
}

bool scene_draw(const scene *subject, hl_reader *reader, buffer *out)
{
    const hl_query *query = &subject->query;
    drawing self = {
        .subject = subject,
        .reader = reader,
        .site = {subject->id ? HL_SITE_KEY : HL_SITE_AT, NULL, subject->site.key, subject->site.x,
                 subject->site.y},
        .zone_k = zone_k(subject),
        .answer = {subject->answer, subject->answer.size / sizeof(hl_match)},
    };
    const bool found =
        frame(&self) &&
        find_others(&self, &self.facilities, query->layer, !query->users, subject->id != NULL) &&
        (!query->users || find_others(&self, &self.other_users, query->users, true, false));
    if (found) {
        add_heading(out, &self);
        add_map(out, &self);
        add_legend(out, &self);
        svg_close(out, &self.page);
    }
    buffer_free(&self.facilities.points);
    buffer_free(&self.other_users.points);
    return found;
}
