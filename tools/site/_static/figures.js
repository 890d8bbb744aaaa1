// Tell book.css how wide each figure was drawn, and tell the reader when one is wider than its box.
document.addEventListener("DOMContentLoaded", () => {
    for (const image of document.querySelectorAll(".cell_output a.image-reference img")) {
        const box = image.parentElement;
        image.style.setProperty("--full-width", `${parseFloat(image.style.width || image.getAttribute("width"))}px`);

        const hint = document.createElement("p");
        hint.className = "swipe-hint";
        hint.textContent = "Swipe the figure sideways to see the rest, or tap to open it.";
        box.before(hint);
        new ResizeObserver(() => {
            hint.hidden = box.scrollWidth <= box.clientWidth;
        }).observe(box);
    }
});
