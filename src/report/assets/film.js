// Shows one picture of figure.film at a time, and tells the plots which with a "picture" event.
"use strict";

const MILLISECONDS_PER_PICTURE = 200;

function setUpFilm(film) {
  const pictures = [...film.querySelectorAll("g[data-time]")];
  const slider = film.querySelector("input");
  const button = film.querySelector(".controls button");
  let timer = null;

  function show(index) {
    slider.value = index;
    pictures.forEach((picture, place) => picture.toggleAttribute("hidden", place !== index));
    film.querySelector("figcaption span").textContent = pictures[index].dataset.caption;
    slider.setAttribute("aria-valuetext", pictures[index].dataset.caption);
    document.dispatchEvent(new CustomEvent("picture", { detail: { index, time: Number(pictures[index].dataset.time) } }));
  }

  function pause() {
    clearInterval(timer);
    timer = null;
    button.textContent = "Play";
  }

  function play() {
    const atEnd = () => slider.valueAsNumber === pictures.length - 1;
    if (atEnd()) show(0);
    timer = setInterval(() => (atEnd() ? pause() : show(slider.valueAsNumber + 1)), MILLISECONDS_PER_PICTURE);
    button.textContent = "Pause";
  }

  button.addEventListener("click", () => (timer === null ? play() : pause()));
  slider.addEventListener("input", () => {
    pause();
    show(slider.valueAsNumber);
  });
  show(slider.valueAsNumber);
}

document.querySelectorAll("figure.film").forEach(setUpFilm);
