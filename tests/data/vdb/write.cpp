// Writes the files of this folder with OpenVDB itself. src/import/vdb/tests.rs has the same formulas.
// It is C++ because the Python module offers no doubles, integers, streams or choice of compression.
//
//     g++ -std=c++17 write.cpp -lopenvdb -ltbb -lImath -o write && ./write && rm write && gzip -9nf *.vdb

#include <fstream>
#include <openvdb/io/Stream.h>
#include <openvdb/openvdb.h>

using namespace openvdb;

// Eight leaves in a row along x: one for each way to store inactive values, and a full one.
template <class G> typename G::Ptr row(const char* name, bool half = false) {
    const int inactive[7][3] = {{3, 3, 3}, {-3, -3, -3}, {5, 5, 5}, {3, -3, 3}, {3, 5, 3}, {5, 7, 5}, {5, 7, 9}};
    using Value = typename G::ValueType;
    auto grid = G::create(Value(3));
    for (Coord at : CoordBBox(Coord(0, 0, 0), Coord(63, 7, 7))) {
        if (at.x() >= 56 || at.y() < 3) grid->tree().setValueOn(at, Value(at.x() + 64 * at.y() - 100 * at.z()));
        else grid->tree().setValueOff(at, Value(inactive[at.x() / 8][at.z() % 3]));
    }
    grid->tree().addTile(1, Coord(0, 8, 0), Value(-3), false);
    grid->tree().addTile(2, Coord(0, 0, 128), Value(11), true);
    grid->tree().addTile(3, Coord(-4096, 0, 0), Value(12), true);
    grid->setName(name);
    grid->setSaveFloatAsHalf(half);
    grid->insertMeta("note", Vec3DMetadata(Vec3d(1, 2, 3)));
    return grid;
}

// The cells (-1, -2, -3) and (4, 5, 6).
template <class G> typename G::Ptr pair(const char* name) {
    auto grid = G::create();
    grid->tree().setValueOn(Coord(-1, -2, -3), true);
    grid->tree().setValueOn(Coord(4, 5, 6), true);
    grid->setName(name);
    return grid;
}

// Another grid with the same tree.
GridBase::Ptr instance(GridBase::Ptr of, const char* name, math::Transform::Ptr transform) {
    auto grid = of->copyGrid();
    grid->setName(name);
    grid->setTransform(transform);
    return grid;
}

void save(const char* path, uint32_t compression, const GridPtrVec& grids) {
    io::File file(path);
    file.setCompression(compression);
    file.write(grids);
}

int main() {
    initialize();
    auto numbers = [] {
        return GridPtrVec{row<Vec3SGrid>("velocity", true), row<FloatGrid>("float"), row<FloatGrid>("half", true),
                          row<DoubleGrid>("double"), row<Int32Grid>("int32", true)};
    };
    save("blosc.vdb", io::COMPRESS_BLOSC | io::COMPRESS_ACTIVE_MASK, numbers());
    save("zip.vdb", io::COMPRESS_ZIP | io::COMPRESS_ACTIVE_MASK, numbers());
    save("blosc-unmasked.vdb", io::COMPRESS_BLOSC, {row<FloatGrid>("float"), row<FloatGrid>("half", true)});
    save("plain.vdb", io::COMPRESS_NONE, {row<FloatGrid>("float")});

    std::ofstream out("stream.vdb", std::ios::binary);
    io::Stream stream(out);
    stream.setCompression(io::COMPRESS_ACTIVE_MASK);
    stream.write(numbers());

    using math::Transform;
    auto surface = row<FloatGrid>("surface");
    surface->setGridClass(GRID_LEVEL_SET);
    auto moved = Transform::createLinearTransform(0.5);
    moved->postTranslate(Vec3d(1, 2, 3));
    Mat4d matrix(0., 2., 0., 0., -3., 0., 0., 0., 0., 0., 4., 0., 5., 6., 7., 1.);
    auto turned = Transform::createLinearTransform(matrix);
    auto frustum = Transform::createFrustumTransform(BBoxd(Vec3d(0), Vec3d(9)), 0.5, 2);
    save("mixed.vdb", io::COMPRESS_BLOSC | io::COMPRESS_ACTIVE_MASK,
         {surface, instance(surface, "turned", turned), instance(surface, "frustum", frustum), pair<BoolGrid>("twin"),
          pair<MaskGrid>("twin"), FloatGrid::create(), instance(surface, "density", moved)});
}
