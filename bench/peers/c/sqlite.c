/* SQLite: an R*Tree over polygon parts, rings in a blob, and a plain (inexact) crossing count.
   It takes the arguments of bench.h and then DATABASE, or one of
     load DATABASE MAP
     ask DATABASE POINTS CACHE_KIB       times the rows of each line "FROM TO" of its input
     replace DATABASE MAP CACHE_KIB BATCH */
#include <sqlite3.h>
#include <sys/stat.h>
#include "bench.h"

/* A blob holds, ring after ring, {vertex count, 0} and then the vertices. A key is id << 20 | part. */
typedef struct { long key; Point *blob; size_t size; double box[4]; } Row;

static sqlite3 *db;
static sqlite3_stmt *put_rings, *put_box, *find;
static Point *points;

static void sql(const char *text) {
	if (sqlite3_exec(db, text, NULL, NULL, NULL)) die("%s", sqlite3_errmsg(db));
}

static sqlite3_stmt *prepare(const char *text) {
	sqlite3_stmt *s;
	if (sqlite3_prepare_v2(db, text, -1, &s, NULL)) die("%s", sqlite3_errmsg(db));
	return s;
}

static void put(Row *r) {
	sqlite3_bind_int64(put_rings, 1, r->key);
	sqlite3_bind_blob(put_rings, 2, r->blob, r->size, SQLITE_STATIC);
	sqlite3_bind_int64(put_box, 1, r->key);
	for (int k = 0; k < 4; k++) sqlite3_bind_double(put_box, 2 + k, r->box[k]);
	if (sqlite3_step(put_rings) != SQLITE_DONE || sqlite3_step(put_box) != SQLITE_DONE) die("%s", sqlite3_errmsg(db));
	sqlite3_reset(put_rings);
	sqlite3_reset(put_box);
}

static void add(long id, GEOSGeometry **parts, size_t n, int multi) {
	for (size_t i = 0; i < n; i++) {
		GEOSGeometry *g = parts[i];
		int holes = GEOSGetNumInteriorRings(g);
		Row r = {id << 20 | i};
		r.size = (GEOSGetNumCoordinates(g) + holes + 1) * sizeof(Point);
		Point *p = r.blob = malloc(r.size);
		for (int k = -1; k < holes; k++) {
			const GEOSGeometry *ring = k < 0 ? GEOSGetExteriorRing(g) : GEOSGetInteriorRingN(g, k);
			int count = GEOSGetNumCoordinates(ring);
			*p++ = (Point){count, 0};
			GEOSCoordSeq_copyToBuffer(GEOSGeom_getCoordSeq(ring), (double *)p, 0, 0);
			p += count;
		}
		GEOSGeom_getExtent(g, r.box, r.box + 2, r.box + 1, r.box + 3);
		GEOSGeom_destroy(g);
		put(&r);
		free(r.blob);
	}
}

typedef struct __attribute__((packed)) { double x, y; } Stored;

static int inside(const Stored *p, const Stored *end, Point q) {
	int odd = 0;
	while (p < end) {
		const Stored *last = p + (long)p->x;
		for (p++; p < last; p++)
			if ((p[0].y > q.y) != (p[1].y > q.y))
				odd ^= q.x < p[0].x + (q.y - p[0].y) / (p[1].y - p[0].y) * (p[1].x - p[0].x);
		p = last + 1;
	}
	return odd;
}

static void query(size_t row) {
	sqlite3_bind_double(find, 1, points[row].x);
	sqlite3_bind_double(find, 2, points[row].y);
	while (sqlite3_step(find) == SQLITE_ROW) {
		const Stored *blob = sqlite3_column_blob(find, 1);
		if (inside(blob, blob + sqlite3_column_bytes(find, 1) / sizeof *blob, points[row]))
			hit(sqlite3_column_int64(find, 0) >> 20);
	}
	sqlite3_reset(find);
}

static void connect(const char *path, long cache_kb) {
	if (sqlite3_open_v2(path, &db, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, NULL))
		die("cannot open %s", path);
	sql(sqlite3_mprintf("pragma cache_size=-%ld; pragma mmap_size=0; pragma synchronous=full", cache_kb));
	sql("create table if not exists part(key integer primary key, rings blob);"
	    "create virtual table if not exists box using rtree(key, x0, x1, y0, y1)");
	put_rings = prepare("insert or replace into part values(?,?)");
	put_box = prepare("insert or replace into box values(?,?,?,?,?)");
	find = prepare("select box.key, rings from box cross join part on part.key = box.key"
	               " where x0 <= ?1 and x1 >= ?1 and y0 <= ?2 and y1 >= ?2");
}

static void load(const char *database, const char *map) {
	connect(database, 2 << 20);
	sql("begin");
	read_map(map, add);
	sql("commit");
}

static void ask(const char *database, const char *points_path, long cache_kb) {
	size_t n, from, to;
	points = read_points(points_path, &n);
	connect(database, cache_kb);
	sql("begin");
	while (scanf("%zu %zu", &from, &to) == 2) {
		if (from > to || to > n) die("%zu %zu is no range of the %zu rows", from, to, n);
		size_t pairs = 0;
		double used = now(), began = wall();
		for (size_t row = from; row < to; row++) nhits = 0, query(row), pairs += nhits;
		double elapsed = wall() - began;
		printf("{\"cpu_ns\":%.0f,\"wall_ns\":%.0f,\"pairs\":%zu}\n", (now() - used) * 1e9, elapsed * 1e9, pairs);
		fflush(stdout);
	}
	sql("commit");
}

static long batch;

static void add_in_batches(long id, GEOSGeometry **parts, size_t n, int multi) {
	static long added;
	add(id, parts, n, multi);
	if (++added % batch == 0) sql("commit; begin");
}

/* Each commit is durable. A feature must keep its number of parts. */
static void replace(const char *database, const char *map, long cache_kb) {
	connect(database, cache_kb);
	sql("pragma journal_mode=wal; begin");
	read_map(map, add_in_batches);
	sql("commit; pragma wal_checkpoint(truncate)");
}

static void compete(char **argv) {
	double start = now();
	load(argv[6], argv[1]);
	struct stat file;
	stat(argv[6], &file);
	printf("{\"version\":\"%s\",\"build_s\":%.4f,\"file_bytes\":%ld,\"peak_bytes\":%ld,",
		sqlite3_libversion(), now() - start, (long)file.st_size, peak_bytes());
	size_t n;
	points = read_points(argv[2], &n);
	sql("begin");
	measure(query, n, argv);
	sql("commit");
	puts("}");
}

int main(int argc, char **argv) {
	initGEOS(quiet, die);
	if (argc == 7) compete(argv);
	else if (argc == 4 && !strcmp(argv[1], "load")) load(argv[2], argv[3]);
	else if (argc == 5 && !strcmp(argv[1], "ask")) ask(argv[2], argv[3], atol(argv[4]));
	else if (argc == 6 && !strcmp(argv[1], "replace") && (batch = atol(argv[5])) > 0) replace(argv[2], argv[3], atol(argv[4]));
	else die("the arguments are at the top of sqlite.c");
}
