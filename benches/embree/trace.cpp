// Embree's side of the comparison: draws a mesh of coloured quads with one primary ray for each pixel.
//
// main.rs compiles this file with -DEMBREE=3 or -DEMBREE=4, and runs it as `trace JOB RAYS_PER_CALL PICTURE`.
// It prints the median milliseconds a frame, and writes the last frame to PICTURE as RGBA8.

#if EMBREE == 4
#include <embree4/rtcore.h>
#else
#include <embree3/rtcore.h>
#endif

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <fstream>
#include <iostream>
#include <limits>
#include <string>
#include <vector>

// The file JOB is one `Job` (see main.rs), followed by its `Quad`s (see quads.rs).
struct Job {
    int32_t width, height, threads, frames, quad_count;
    float eye[3], top_left[3], per_column[3], per_row[3];

    float direction(int axis, int x, int y) const { return top_left[axis] + x * per_column[axis] + y * per_row[axis]; }
};

struct Quad {
    float corners[4][3];
    uint32_t color;
};

// Threads take strips of this many rows. The picture's width and height are multiples of it.
constexpr int TILE = 4;
constexpr int WARM_UP_FRAMES = 5;
constexpr float FAR = std::numeric_limits<float>::infinity();

// Tells Embree that the rays are coherent, in the way that each version asks for.
struct Query {
#if EMBREE == 4
    RTCIntersectArguments options;
    Query() {
        rtcInitIntersectArguments(&options);
        options.flags = RTC_RAY_QUERY_FLAG_COHERENT;
        options.feature_mask = RTC_FEATURE_FLAG_QUAD;
    }
#define QUERY_ARGUMENTS(rays) rays, &options
#else
    RTCIntersectContext options;
    Query() {
        rtcInitIntersectContext(&options);
        options.flags = RTC_INTERSECT_CONTEXT_FLAG_COHERENT;
    }
#define QUERY_ARGUMENTS(rays) &options, rays
#endif
    alignas(64) int valid[16] = {-1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1};

    void intersect(RTCScene scene, RTCRayHit* rays) { rtcIntersect1(scene, QUERY_ARGUMENTS(rays)); }
    void intersect(RTCScene scene, RTCRayHit8* rays) { rtcIntersect8(valid, scene, QUERY_ARGUMENTS(rays)); }
    void intersect(RTCScene scene, RTCRayHit16* rays) { rtcIntersect16(valid, scene, QUERY_ARGUMENTS(rays)); }
};

class Tracer {
public:
    std::vector<uint32_t> picture;

    Tracer(const Job& job, const std::vector<Quad>& quads) : picture(job.width * job.height), job(job) {
        RTCDevice device = rtcNewDevice(nullptr);
        RTCGeometry mesh = rtcNewGeometry(device, RTC_GEOMETRY_TYPE_QUAD);
        auto vertices = static_cast<float*>(rtcSetNewGeometryBuffer(
            mesh, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, 3 * sizeof(float), 4 * quads.size()));
        auto indices = static_cast<uint32_t*>(rtcSetNewGeometryBuffer(
            mesh, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT4, 4 * sizeof(uint32_t), quads.size()));
        uint32_t vertex_count = 0;
        for (const Quad& quad : quads) {
            colors.push_back(quad.color);
            for (const auto& corner : quad.corners) {
                vertices = std::copy_n(corner, 3, vertices);
                *indices++ = vertex_count++;
            }
        }
        rtcCommitGeometry(mesh);
        scene = rtcNewScene(device);
        rtcAttachGeometry(scene, mesh);
        rtcSetSceneBuildQuality(scene, RTC_BUILD_QUALITY_HIGH);
        rtcCommitScene(scene);
    }

    void draw(int rays_per_call) {
#pragma omp parallel for schedule(dynamic) num_threads(job.threads)
        for (int top = 0; top < job.height; top += TILE) {
            if (rays_per_call == 1) trace_rays(top);
            else if (rays_per_call == 8) trace_packets<RTCRayHit8, 8>(top);
            else trace_packets<RTCRayHit16, 16>(top);
        }
    }

private:
    Job job;
    RTCScene scene;
    std::vector<uint32_t> colors;

    void shade(int x, int y, uint32_t geometry, uint32_t quad) {
        picture[y * job.width + x] = geometry == RTC_INVALID_GEOMETRY_ID ? 0 : colors[quad];
    }

    void trace_rays(int top) {
        Query query;
        for (int x = 0; x < job.width; x++) {
            for (int y = top; y < top + TILE; y++) {
                RTCRayHit one;
                one.ray = {job.eye[0], job.eye[1], job.eye[2], 0,
                           job.direction(0, x, y), job.direction(1, x, y), job.direction(2, x, y), 0,
                           FAR, ~0u, 0, 0};
                one.hit.geomID = RTC_INVALID_GEOMETRY_ID;
                query.intersect(scene, &one);
                shade(x, y, one.hit.geomID, one.hit.primID);
            }
        }
    }

    // A packet covers a block of pixels that is as high as the strip.
    template <typename Packet, int LANES>
    void trace_packets(int top) {
        Query query;
        Packet packet{};
        std::fill_n(packet.ray.org_x, LANES, job.eye[0]);
        std::fill_n(packet.ray.org_y, LANES, job.eye[1]);
        std::fill_n(packet.ray.org_z, LANES, job.eye[2]);
        std::fill_n(packet.ray.mask, LANES, ~0u);
        for (int left = 0; left < job.width; left += LANES / TILE) {
            for (int lane = 0; lane < LANES; lane++) {
                int x = left + lane / TILE, y = top + lane % TILE;
                packet.ray.dir_x[lane] = job.direction(0, x, y);
                packet.ray.dir_y[lane] = job.direction(1, x, y);
                packet.ray.dir_z[lane] = job.direction(2, x, y);
                packet.ray.tfar[lane] = FAR;
                packet.hit.geomID[lane] = RTC_INVALID_GEOMETRY_ID;
            }
            query.intersect(scene, &packet);
            for (int lane = 0; lane < LANES; lane++) {
                shade(left + lane / TILE, top + lane % TILE, packet.hit.geomID[lane], packet.hit.primID[lane]);
            }
        }
    }
};

int main(int argc, char** argv) {
    if (argc != 4) {
        std::cerr << "usage: trace JOB RAYS_PER_CALL PICTURE\n";
        return 2;
    }
    Job job{};
    std::ifstream input(argv[1], std::ios::binary);
    input.read(reinterpret_cast<char*>(&job), sizeof job);
    std::vector<Quad> quads(job.quad_count);
    if (!input.read(reinterpret_cast<char*>(quads.data()), quads.size() * sizeof(Quad))) {
        std::cerr << argv[1] << " is missing or too short\n";
        return 1;
    }

    Tracer tracer(job, quads);
    const int rays_per_call = std::stoi(argv[2]);
    std::vector<std::chrono::duration<double, std::milli>> times;
    for (int frame = -WARM_UP_FRAMES; frame < job.frames; frame++) {
        const auto started = std::chrono::steady_clock::now();
        tracer.draw(rays_per_call);
        if (frame >= 0) times.push_back(std::chrono::steady_clock::now() - started);
    }
    std::sort(times.begin(), times.end());
    std::cout << times[times.size() / 2].count() << '\n';

    std::ofstream(argv[3], std::ios::binary)
        .write(reinterpret_cast<const char*>(tracer.picture.data()), tracer.picture.size() * sizeof(uint32_t));
}
