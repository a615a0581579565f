// What the sections share: the harness and the library in C++ form, and timing against targets.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "bench/harness/harness.h"

using Points = std::vector<hl_point>;

// A file under sections/ joins the benchmark by defining one of these.
struct Section {
    Section(const char *name, void (*run)()) noexcept;
};

// Keys count from 1.
Points uniform_points(size_t count, uint64_t seed);
Points sample(const Points &points, size_t count, uint64_t seed);

// A file of real data. Empty if there is no such file.
Points data_points(const char *name);

double seconds(const std::function<void()> &work);

// The best time of each contender. They take turns, so that a busy moment hits them alike, and
// with warm_up each runs once unmeasured first.
std::vector<double> best_seconds(const std::vector<std::function<void()>> &contenders, int rounds,
                                 bool warm_up = true);

// A figure beside its target, as "2.41 (target at most 3: met)".
std::string at_most(double figure, double target);
std::string at_least(double figure, double target);

// For cross-checks: throws the complaint unless the condition holds.
void require(bool condition, const char *complaint);

// Throws the library's message unless the status is HL_OK.
void check(hl_status status);

// A temporary folder, removed with all that is in it.
class Folder
{
  public:
    Folder();
    ~Folder();
    Folder(const Folder &) = delete;
    Folder &operator=(const Folder &) = delete;

    std::string operator/(const std::string &name) const;

    // Writes `id,x,y` under a header, and gives the file's path.
    std::string csv(const std::string &name, const Points &points) const;

    // Writes one key a line, for --ids.
    std::string ids(const std::string &name, const Points &points) const;

  private:
    std::string path;
};

// Runs the program that the environment variable HINTERLAND names; it prints to the file output.
void run_program(std::vector<std::string> words, const std::string &output = "/dev/null");

// Commits the points in one transaction.
void insert_points(hl_db *db, const char *layer, const Points &points);

// A database in a temporary folder, read through a pool that holds all of it. Failures throw.
class Database
{
  public:
    Database();
    ~Database();
    Database(const Database &) = delete;
    Database &operator=(const Database &) = delete;

    // Layers found earlier are not valid after a load.
    void load(const char *name, const Points &points, hl_index index = HL_RSTAR,
              hl_metric metric = HL_PLANE);
    void insert(const char *name, const Points &points); // in one transaction
    const hl_layer *layer(const char *name) const;

    // The size of the answer from the stored facility with this key.
    uint64_t run(hl_query query, int64_t key) const;

    // One query from each site; cold empties the pool before each.
    hl_counters run_all(const hl_query &query, const Points &sites, bool cold = false) const;

    const Folder folder;
    const std::string path = folder / "db";
    hl_db *db = nullptr;
    hl_reader *reader = nullptr;
};

hl_query with_algorithm(hl_query query, const char *algorithm);
hl_query rann_count_query(const Database &db, double factor); // on "f" and "u"
hl_query knn_query(const Database &db, uint64_t k);           // on the layer "f"
hl_query rknn_count_query(const Database &db, uint64_t k);    // on "f" and "u"
