// The picture is a wall of cubes. A wave lifts them out, turns them over, and sets them down as the new shot.
//
// The cubes are ray-traced. Each stays inside its own column of the grid, so a ray tests only the few columns that it
// crosses. Lengths are in cubes, the wall's face is the plane z = 0, and +Z points at the viewer.

// The number of cubes in the picture's height.
uniform float rows; // = 18.0
// The way that the wave travels, with Y up. With (0, 0), it spreads from the middle.
uniform vec2 direction; // = vec2(1.0, 0.4)
// How far the cubes rise, in cubes, from 0 to 4.
uniform float lift; // = 3.0

const float PI = 3.14159265;
// The fraction of the transition for which one cube moves.
const float FLIGHT = 0.42;
// How much of a cube's starting time is left to chance.
const float SCATTER = 0.13;
// In picture heights. It is off centre, so that the cubes in the middle show their sides too.
const vec3 EYE = vec3(0.0, 0.25, 1.7);
const vec3 LIGHT = vec3(-0.48, 0.64, 0.6);
const int MAX_COLUMNS = 12;

struct Cube {
    vec3 center;
    mat3 rotation;
    float radius;
    // From 0 to 1 over its flight.
    float phase;
    // 0 while it is part of a flat picture, and 1 in the middle of its flight.
    float relief;
};

// Three numbers from 0 to 1. Integer arithmetic gives the same ones on every GPU.
vec3 random(vec2 cell) {
    uint bits = uint(int(cell.x)) * 0x6c8e9cf5u + uint(int(cell.y)) * 0x3d4f27a9u + 0x51ed270bu;
    bits = (bits ^ (bits >> 15)) * 0x9a3b5c6du;
    bits = (bits ^ (bits >> 13)) * 0x47d1e8b3u;
    return vec3(uvec3(bits >> 22, bits >> 12, bits >> 2) & 1023u) / 1023.0;
}

vec2 wall_size() {
    return vec2(ratio, 1.0) * max(rows, 1.0);
}

float height() {
    return clamp(lift, 0.0, 4.0);
}

// When the wave reaches a point, from 0 to 1.
float arrival(vec2 point) {
    if (direction == vec2(0.0)) return min(2.0 * length(point) / length(wall_size()), 1.0);
    return clamp(0.5 + dot(point, direction) / dot(wall_size(), abs(direction)), 0.0, 1.0);
}

float phase_at(vec2 point, float chance) {
    float start = mix(arrival(point), chance, SCATTER) * (1.0 - FLIGHT);
    return clamp((progress - start) / FLIGHT, 0.0, 1.0);
}

Cube cube_at(vec2 cell) {
    vec3 chance = random(cell);
    Cube cube;
    cube.phase = phase_at(cell + 0.5, chance.x);
    float arc = 4.0 * cube.phase * (1.0 - cube.phase);
    cube.relief = smoothstep(0.0, 0.7, arc);
    arc *= arc;

    // A half turn about Y brings the back to the front. A tilt about X comes and goes with it.
    float turn = (direction.x < 0.0 ? -PI : PI) * smoothstep(0.1, 0.9, cube.phase);
    float tilt = arc * (1.6 * chance.y - 0.6);
    vec2 t = vec2(cos(turn), sin(turn)), u = vec2(cos(tilt), sin(tilt));
    mat3 about_x = mat3(1.0, 0.0, 0.0, 0.0, u.x, u.y, 0.0, -u.y, u.x);
    cube.rotation = about_x * mat3(t.x, 0.0, -t.y, 0.0, 1.0, 0.0, t.y, 0.0, t.x);

    vec3 extent = abs(cube.rotation[0]) + abs(cube.rotation[1]) + abs(cube.rotation[2]);
    cube.radius = (0.5 - 0.02 * cube.relief) / max(max(extent.x, extent.y), 1.0 + 0.35 * arc);
    cube.center = vec3(cell + 0.5, arc * height() * (0.35 + 0.65 * chance.z) - 0.5);
    return cube;
}

vec4 pictures(vec2 point, float phase) {
    vec2 uv = clamp(point / wall_size() + 0.5, 0.0, 1.0);
    return mix(getFromColor(uv), getToColor(uv), smoothstep(0.4, 0.6, phase));
}

// How far a ray passes outside the outline of a cube at the origin. It is negative for a hit.
float outline_distance(vec3 origin, vec3 ray, float radius) {
    vec3 reach = radius * (abs(ray.yzx) + abs(ray.zxy));
    vec3 gaps = (abs(cross(origin, ray)) - reach) * inversesqrt(max(1.0 - ray * ray, 1e-6));
    return max(gaps.x, max(gaps.y, gaps.z));
}

// The colour of a cube, for a ray in the cube's own space.
vec4 shade(Cube cube, vec3 origin, vec3 ray, float pixel) {
    vec3 entries = -origin / ray - cube.radius / abs(ray);
    vec3 hit = (origin + ray * max(entries.x, max(entries.y, entries.z))) / cube.radius;
    hit = clamp(hit, -1.0, 1.0);
    // A bevel catches the light, and smooths the edges between faces.
    float bevel = clamp(2.0 * pixel / cube.radius, 0.1, 0.9);
    vec3 normal = cube.rotation * normalize(sign(hit) * max(abs(hit) - 1.0 + bevel, 1e-6));

    // The front has a tile of the old picture, and the back has one of the new. In flight, a cube has one colour.
    vec2 tile = 0.5 * hit.xy * vec2(cube.phase < 0.5 ? 1.0 : -1.0, 1.0) * (1.0 - cube.relief);
    // That is a mean of four samples, since one alone would flicker as fine detail moves past.
    vec4 color = vec4(0.0);
    for (int i = 0; i < 4; i++) {
        vec2 spread = 0.45 * cube.relief * (vec2(i % 2, i / 2) - 0.5);
        color += 0.25 * pictures(cube.center.xy + tile + spread, cube.phase);
    }

    float z = cube.center.z + (cube.rotation * hit).z * cube.radius;
    float occlusion = mix(0.5, 1.0, smoothstep(-1.0, 0.5 * height() + 0.01, z));
    float diffuse = 0.46 + 0.12 * normal.y + 0.9 * max(dot(normal, LIGHT), 0.0);
    float glint = pow(max(dot(normal, normalize(LIGHT - cube.rotation * ray)), 1e-4), 40.0);
    vec3 lit = (color.rgb * diffuse + color.a * (0.05 * diffuse + 0.3 * glint)) * occlusion;
    return vec4(mix(color.rgb, min(lit, color.a), cube.relief), color.a);
}

vec4 transition(vec2 uv) {
    float pixel = fwidth(uv.y) * wall_size().y;
    if (progress <= 0.0) return getFromColor(uv);
    if (progress >= 1.0) return getToColor(uv);

    // Every ray meets the wall at its own pixel, so a cube at rest shows the picture unchanged.
    vec3 target = vec3((uv - 0.5) * wall_size(), 0.0);
    vec3 ray = normalize(target - EYE * max(wall_size().y, max(0.56 * wall_size().x, 6.0)));
    ray += vec3(equal(ray, vec3(0.0))) * 1e-6;
    vec3 origin = target + ray * (height() + 0.4) / ray.z;

    // Walk the columns from front to back, until the pixel is covered or the ray is behind the wall.
    vec2 cell = floor(origin.xy);
    vec2 exits = (cell + step(0.0, ray.xy) - origin.xy) / ray.xy;
    float end = (-1.2 - origin.z) / ray.z;
    vec4 sum = vec4(0.0);
    float uncovered = 1.0;
    for (int i = 0; i < MAX_COLUMNS; i++) {
        Cube cube = cube_at(cell);
        vec3 own_origin = (origin - cube.center) * cube.rotation, own_ray = ray * cube.rotation;
        own_ray += vec3(equal(own_ray, vec3(0.0))) * 1e-6;
        // Only a cube that has left the wall has a soft outline. Others would show their seams.
        float softness = pixel * cube.relief;
        float outside = outline_distance(own_origin, own_ray, cube.radius) + 0.7 * softness;
        float coverage = clamp((softness + 1e-3 - outside) / (softness + 1e-4), 0.0, 1.0);
        if (coverage > 0.0) {
            sum += uncovered * coverage * shade(cube, own_origin, own_ray, pixel);
            uncovered *= 1.0 - coverage;
        }
        if (uncovered <= 0.0 || min(exits.x, exits.y) > end) break;
        vec2 axis = exits.x < exits.y ? vec2(1.0, 0.0) : vec2(0.0, 1.0);
        cell += axis * sign(ray.xy);
        exits += axis / abs(ray.xy);
    }
    if (uncovered <= 0.0) return sum;

    // The gaps show the picture in shadow. It deepens as they open, which hides those that are thinner than a pixel.
    float phase = phase_at(target.xy, 0.5);
    float shadow = mix(0.8, 0.2, smoothstep(0.0, 0.8, 4.0 * phase * (1.0 - phase)));
    return sum + uncovered * pictures(target.xy, phase) * vec4(vec3(shadow), 1.0);
}
