// The forms. They register with `addPanel` of ../shell/views.js, as "node" and "list".
