// Distance fields as a kind of geometry: what scene.glsl asks of them.
#include "cone.glsl"
#include "field/march.glsl"
#include "surface.glsl"

// In cells. A smooth normal is not quite the surface's, so rays start well off it.
const float FIELD_LIFT = 0.12;

// The time at which the ray crosses the surface from `side`, or FAR.
float field_crossing(Ray ray, Instance instance, vec2 t, float side) {
    Ray local = ray_in_cells(ray, instance);
    t = box_times(local, vec3(instance.low), vec3(instance.high), t);
    if (!(t.x < t.y)) return FAR;
    float speed = length(local.direction);
    vec3 start = clamp(local.origin + t.x * local.direction, vec3(instance.low), vec3(instance.high));
    float cells = min((t.y - t.x) * speed, distance(vec3(instance.low), vec3(instance.high)));
    Shape shape = load_shape(instance);
    vec3 direction = local.direction / speed;
    float along = IS_SKETCH && side > 0 ? shape_sketch(shape, start, direction, cells) : shape_march(shape, start, direction, cells, side);
    return along <= cells ? t.x + along / speed : FAR;
}

void field_nearest(Ray ray, uint index, float t_min, inout Hit hit) {
    float t = field_crossing(ray, load_instance(index), vec2(t_min, hit.t), 1);
    if (t < hit.t) hit = Hit(t, index, ivec3(0), uvec2(0));
}

bool field_any(Ray ray, uint index, float t_max) {
    return field_crossing(ray, load_instance(index), vec2(0, t_max), 1) < FAR;
}

float field_clearance(Beam beam, uint index, float t_max) {
    Instance instance = load_instance(index);
    bvec3 down;
    Cone cone = cone_of(beam, instance, down);
    vec2 t = cone_box(cone, down, vec3(instance.low), vec3(instance.high), vec2(0, t_max));
    Shape shape = load_shape(instance);
    Ray axis = ray_in_cells(Ray(beam.origin, beam.direction), instance);
    float widening = 0.5 * distance(cone.fast, cone.slow), speed = length(cone.fast);
    for (int strides = 0; strides < 200 && t.x < t.y; strides++) {
        steps_taken++;
        float room = shape_stride(shape, axis.origin + t.x * axis.direction, axis.direction, 1).y - widening * t.x;
        if (!(room > 0.3)) break;
        t.x += room / speed;
    }
    return t.x < t.y ? t.x : t_max;
}

// The normal in the world, and the length of a cell along it.
vec4 field_normal(Instance instance, vec3 position) {
    vec3 gradient = shape_smooth(load_shape(instance), vec4(position, 1) * instance.to_cells).xyz;
    vec3 across = mat3(instance.to_cells) * (gradient == vec3(0) ? vec3(0, 1, 0) : normalize(gradient));
    return vec4(across, 1) / length(across);
}

Surface field_surface(Ray ray, Hit hit) {
    Instance instance = load_instance(hit.instance);
    Surface surface;
    surface.position = ray.origin + hit.t * ray.direction;
    vec4 normal = IS_SKETCH ? vec4(-ray.direction, 1 / length(ray_in_cells(ray, instance).direction)) : field_normal(instance, surface.position);
    surface.normal = normal.xyz;
    surface.lift = normal.xyz * (FIELD_LIFT * normal.w + 4e-6 * (max3(abs(surface.position)) + hit.t));
    surface.grain = smooth_grain(normal.w, hit.t);
    Shape shape = load_shape(instance);
    // A field's paint is the word before its mip.
    surface.albedo = unpackUnorm4x8(word(mip_address(shape.own) - 1)).rgb;
    if (RESHAPE && shape.share > 0) surface.albedo = mix(surface.albedo, unpackUnorm4x8(word(mip_address(shape.other) - 1)).rgb, shape.share);
    surface.material = repainted(instance, surface.albedo, material_words(instance, 0));
    return surface;
}

// The time in which a ray gets clear of a surface that it is on.
float field_skin(Ray ray, Instance instance) {
    return 2 * FIELD_LIFT / length(ray_in_cells(ray, instance).direction);
}

vec3 field_cross_pane(Ray ray, Hit hit, inout float t) {
    Instance instance = load_instance(hit.instance);
    vec3 tint = pane_tint(field_surface(ray, hit).material, hit.t > t);
    float skin = field_skin(ray, instance);
    float end = tint != vec3(0) ? field_crossing(ray, instance, vec2(hit.t + skin, FAR), -1) : FAR;
    t = skin + (end < FAR ? end : hit.t);
    return tint;
}

void field_cross_glass(inout Ray ray, Hit hit, float ior) {
    Instance instance = load_instance(hit.instance);
    float skin = field_skin(ray, instance);
    for (int reflections = 0;;) {
        float t = field_crossing(ray, instance, vec2(skin, FAR), -1);
        ray.origin += (t < FAR ? t : skin) * ray.direction;
        vec4 normal = field_normal(instance, ray.origin);
        // A ray that only grazed it is outside already.
        if (leave_glass(ray, normal.xyz, FIELD_LIFT * normal.w, dot(normal.xyz, ray.direction) > 0 ? ior : 1, reflections)) return;
    }
}
