// Random numbers for the other shaders, which #include this file.

// From 0 to 1, and the same for the same cell. Integer arithmetic gives the same number on every GPU.
float random(ivec3 cell) {
    uvec3 parts = uvec3(cell) * uvec3(0x6c8e9cf5u, 0x3d4f27a9u, 0x7b19d463u);
    uint bits = parts.x + parts.y + parts.z + 0x51ed270bu;
    bits = (bits ^ (bits >> 15)) * 0x9a3b5c6du;
    bits = (bits ^ (bits >> 13)) * 0x47d1e8b3u;
    return float(bits >> 16) / 65535.0;
}

// Smooth noise from 0 to 1, with a feature about every unit.
float noise(vec2 point) {
    ivec3 cell = ivec3(floor(point), 0);
    vec2 weight = smoothstep(0.0, 1.0, fract(point));
    float below = mix(random(cell), random(cell + ivec3(1, 0, 0)), weight.x);
    float above = mix(random(cell + ivec3(0, 1, 0)), random(cell + ivec3(1, 1, 0)), weight.x);
    return mix(below, above, weight.y);
}
