// A C++ class that owns an MI20 hierarchy.
#include <cstdio>
#include <stdexcept>
#include <string>
#include <vector>

#include "hsl_mi20d.h"

class Multigrid {
public:
    Multigrid(const std::vector<int> &ptr, const std::vector<int> &col, const std::vector<double> &val) {
        mi20_default_control(&control);
        mi20_default_solve_control(&solve_control);
        mi20_setup_csr(int(ptr.size()) - 1, ptr.data(), col.data(), val.data(), &keep, &control, &info);
        check();
    }
    Multigrid(const Multigrid &) = delete;
    Multigrid &operator=(const Multigrid &) = delete;
    ~Multigrid() { mi20_finalize(&keep, &control, &info); }

    // The right-hand side and the solution may be one array.
    std::vector<double> solve(std::vector<double> b) {
        mi20_solve(b.data(), b.data(), &keep, &control, &solve_control, &info);
        check();
        return b;
    }

private:
    void check() const {
        if (info.flag < 0) throw std::runtime_error("MI20 error " + std::to_string(info.flag));
    }

    mi20_control control;
    mi20_solve_control solve_control;
    mi20_info info;
    void *keep;
};

int main() {
    Multigrid a({0, 2, 5, 7}, {0, 1, 0, 1, 2, 1, 2}, {2, -1, -1, 2, -1, -1, 2});
    for (double x : a.solve({0, 0, 4})) std::printf("%.4f\n", x);
}
