// Three slides. Each stops for Space, Page Down or a click:  voxreel scripts/presentation.rhai --fullscreen
let land = generate("terrain", 512);
ground().color("#d9dbe0");
camera().position([330, 330, 560]).look_at([-20, 50, 0]).fov(36);

fn slide(title, body) {
    shot(title, 3, || {
        text(title).font("bold").align("left").position([0.05, 0.1]).size(0.07).color("#20242c").opacity(keys([[0, 0], [0.5, 1]]));
        call(body);
        pause_at(3);
    });
}

slide("A coast range", || {
    place(land).rotation(keys([[0, [0, 40, 0], "out_cubic"], [3, [0, 0, 0]]]));
});
slide("Its strata are folded and faulted", || {
    place(land).cut_plane(keys([[0, [0, 0, 130], "smooth"], [3, [0, 0, 0]]]), [0, 0, 1]);
});
slide("Magma has lifted them", || {
    let model = place(land).cut_plane([0, 0, 0], [0, 0, 1]);
    model.layer(2, 14).opacity(keys([[0, 0.999, "out_expo"], [3, 0.015]]));
    model.layer(9).opacity(1);
});
