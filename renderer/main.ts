import { createPinia } from 'pinia';
import { createApp } from 'vue';
import { router } from './router.ts';
import App from './shell/App.vue';
import './styles/theme.css';
import './styles/controls.css';

createApp(App).use(createPinia()).use(router).mount('#app');
