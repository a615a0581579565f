// What opening, refreshing and a small commit cost as a database grows, beside SQLite.
#include <algorithm>
#include <cmath>
#include <future>

#include "bench/peers/libraries/sqlite.hpp"
#include "bench/peers/program.hpp"
#include "bench/peers/settings.hpp"
#include "bench/peers/table.hpp"

namespace
{
constexpr size_t rounds = 101;

struct Times {
    std::vector<double> open, refresh, commit;
};

// A handle with a reader.
struct Ours {
    explicit Ours(const std::string &path)
    {
        hl_db *opened = nullptr;
        hl_reader *reading = nullptr;
        check(hl_open(path.c_str(), nullptr, &opened));
        db.reset(opened);
        check(hl_reader_open(opened, nullptr, &reading));
        reader.reset(reading);
    }
    void insert(const hl_point &point) const
    {
        insert_points(db.get(), "f", {point});
    }
    int64_t refresh() const
    {
        const hl_layer *layer = nullptr;
        check(hl_reader_refresh(reader.get()));
        check(hl_layer_find(reader.get(), "f", &layer));
        return static_cast<int64_t>(hl_layer_describe(layer).points);
    }

    std::unique_ptr<hl_db, void (*)(hl_db *)> db{nullptr, hl_close};
    std::unique_ptr<hl_reader, void (*)(hl_reader *)> reader{nullptr, hl_reader_close};
};

// SQLite takes its snapshot when a statement starts, so a refresh is the least of queries.
struct Theirs {
    explicit Theirs(const std::string &path) : db(path)
    {
    }
    void insert(const hl_point &point)
    {
        db.insert(insertion, {point});
    }
    int64_t refresh()
    {
        return db.integer(last);
    }

    Sqlite db;
    const Sqlite::Statement last = db.prepare("SELECT max(id) FROM points"),
                            insertion = db.prepare("INSERT INTO points VALUES (?1, ?2, ?3)");
};

void fill_sqlite(const std::string &path, size_t count)
{
    Sqlite(path).execute(
        "PRAGMA journal_mode = OFF; CREATE TABLE points(id INTEGER PRIMARY KEY, x REAL, y REAL);"
        "WITH RECURSIVE ids(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM ids LIMIT " +
        std::to_string(count) +
        ") INSERT INTO points SELECT NULL, random() / 2e19 + 0.5, random() / 2e19 + 0.5 FROM ids;"
        "PRAGMA journal_mode = WAL");
}

template <typename Handle> struct Contender {
    explicit Contender(const std::string &path) : path(path), writer(path), reader(path)
    {
    }
    void take_turn(const hl_point &point)
    {
        times.commit.push_back(seconds([&] { writer.insert(point); }));
        int64_t seen = 0;
        times.refresh.push_back(seconds([&] { seen = reader.refresh(); }));
        require(seen == point.key, "a reader does not see the commit");
        times.open.push_back(seconds([&] { Handle(path).refresh(); }));
    }

    const std::string path;
    Handle writer, reader;
    Times times;
};

double median(std::vector<double> times)
{
    std::sort(times.begin(), times.end());
    return times[times.size() / 2];
}

void compare(size_t count)
{
    const Folder folder;
    auto filled = std::async(std::launch::async, fill_sqlite, folder / "sqlite", count);
    require(!std::isnan(load_uniform(folder / "db", "f", count, 1).seconds), "a load failed");
    filled.get();
    Contender<Ours> ours(folder / "db");
    Contender<Theirs> theirs(folder / "sqlite");
    for (hl_point point : uniform_points(rounds, 2)) {
        point.key += static_cast<int64_t>(count);
        ours.take_turn(point);
        theirs.take_turn(point);
    }
    auto row = [&](const char *title, std::vector<double> Times::*work) {
        const double our_time = median(ours.times.*work), their_time = median(theirs.times.*work);
        print_row({title, count_cell(count), time_cell(our_time, 1e6), time_cell(their_time, 1e6),
                   ratio_cell(our_time, their_time)});
    };
    row("open", &Times::open);
    row("refresh", &Times::refresh);
    row("commit of one point", &Times::commit);
}

void run()
{
    print_heading({"work", "points", "ours, µs", "SQLite, µs", "ratio"});
    compare(scaled(1000000));
    compare(scaled(100000000));
}

const Section section("snapshots", run);
} // namespace
