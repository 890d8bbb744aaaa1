// The slider of a figure that moves (see frames.html). Every frame is in the page already, and we choose which is shown.

function setInMotion(figure) {
    const slider = figure.querySelector("input[type=range]");

    function showFrame() {
        for (const stack of figure.querySelectorAll(".frames-stack")) {
            stack.querySelector(".shown").classList.remove("shown");
            stack.children[slider.valueAsNumber].classList.add("shown");
        }
        slider.setAttribute("aria-valuetext", figure.querySelector(".frames-readings .shown").textContent);
    }

    // On a phone the picture is wider than its window, which we scroll to the part that matters most.
    function scrollToFocus() {
        const box = figure.querySelector(".frames-window");
        box.scrollLeft = figure.dataset.focus * box.scrollWidth - box.clientWidth / 2;
    }

    slider.addEventListener("input", showFrame);
    figure.querySelector("input[type=checkbox]").addEventListener("change", scrollToFocus);
    slider.disabled = false;
    showFrame();
    scrollToFocus();
}

document.addEventListener("DOMContentLoaded", () => document.querySelectorAll(".frames").forEach(setInMotion));
